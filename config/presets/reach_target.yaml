# The classic classifier of a reach's target: each channel's highest envelope peaks, and a linear SVM.
# Score it as published with: myograph evaluate MODEL FILE --leave-one-out --per-trial
format_version: 1
kind: intent
features:
  window_s: 0.512
  step_s: 0.032
  highpass_hz: 4
  lowpass_hz: 200
  filter_order: 7
  emg: [envelope_peaks]
  detect_faults: true
decoder:
  classifier: svm
  options: {C: 1}
