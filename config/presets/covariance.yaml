# The default classifier: how the channels vary together, shrinkage LDA, rejection and cautious adaptation.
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
  emg: [tangent_covariance, pair_power, log_amplitude, zero_crossings, slope_sign_changes, autoregression, skewness]
  mechanical: [mean, deviation, minimum, maximum, log_amplitude]
  detect_faults: true
decoder:
  classifier: lda
  shrinkage: 0.05
  adapt: true
  least_confidence: 0.6
  most_novelty: 2
  verify: true
  dead_zone: 0.1
  votes: 3
