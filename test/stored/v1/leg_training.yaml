format_version: 1
features:
  step_s: 0.05
  emg: [log_amplitude]
  mechanical: [mean, maximum]
  gait_channel: gyro_shank
decoder:
  votes: 3
  transitions:
    stand: [walk]
