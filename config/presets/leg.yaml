# Locomotion modes of a leg: EMG fused with the mechanical channels, and an LDA for each gait phase.
format_version: 1
kind: intent
features:
  window_s: 0.16
  step_s: 0.02
  highpass_hz: 20
  # Slow amplifiers filter on their own, and have little band to spare.
  highpass_above_rate_hz: 500
  filter_order: 4
  remove_mean: true
  emg: [mean_absolute_value, zero_crossings, waveform_length, slope_sign_changes, log_amplitude]
  mechanical: [mean, deviation, minimum, maximum, log_amplitude]
  detect_faults: true
  # The mechanical channels carry much of the decision, so a leg does with fewer electrodes than an arm.
  least_system_trust: 0.4
  gait: true
decoder:
  classifier: lda
  memory_s: 0.35
  least_confidence: 0.6
  most_novelty: 2
  votes: 5
  detour_s: 0.5
