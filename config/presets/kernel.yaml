# The default trajectory decoder: kernel ridge regression on the recent log envelopes, and a tuned Kalman filter.
format_version: 1
kind: trajectory
features:
  window_s: 0.1
  step_s: 0.025
  highpass_hz: 20
  filter_order: 4
  remove_mean: true
  emg: [log_amplitude]
  detect_faults: true
decoder:
  regression: kernel_ridge
  lags_s: [0.1, 0.2, 0.4, 0.8]
  centres: 400
  lead_s: 0.05
  jerk_reduction: 35
