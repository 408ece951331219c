# For sensors that give only a slow envelope, such as a MyoWare's ENV pin. Its level is the signal, so it stays in.
format_version: 1
kind: intent
features:
  window_s: 0.2
  step_s: 0.025
  remove_mean: false
  emg: [mean, log_amplitude, minimum, maximum]
  mechanical: [mean, deviation, minimum, maximum]
  # The checks know raw EMG only, and take a steady envelope for hum or clipping.
  detect_faults: false
decoder:
  classifier: lda
  shrinkage: 0.05
  least_confidence: 0.6
  most_novelty: 2
  votes: 5
