# The classic trajectory decoder: envelopes, PCA, linear regression and a Kalman filter.
format_version: 1
kind: trajectory
features:
  window_s: 0.512
  step_s: 0.032
  highpass_hz: 4
  lowpass_hz: 200
  filter_order: 7
  emg: [mean_absolute_value]
  detect_faults: true
decoder:
  regression: mlr
  kept_variance: 0.96
  process_noise_mm2: 2.9
