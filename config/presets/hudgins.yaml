# The classic classifier: Hudgins' four features, LDA and a majority vote.
format_version: 1
kind: intent
features:
  window_s: 0.25
  step_s: 0.025
  highpass_hz: 20
  # Slow armbands filter on their own, and have little band to spare.
  highpass_above_rate_hz: 500
  filter_order: 4
  remove_mean: true
  emg: [mean_absolute_value, zero_crossings, waveform_length, slope_sign_changes]
  mechanical: [mean, deviation, minimum, maximum]
  detect_faults: true
decoder:
  classifier: lda
  votes: 5
