format_version: 1
features:
  window_s: 0.2
  emg: [mean_absolute_value, waveform_length]
decoder:
  votes: 3
