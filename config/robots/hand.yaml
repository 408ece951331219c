format_version: 1
urdf: hand.urdf

home:
  thumb_abduction: 0.65

motions:
  pronation: {forearm_rotation: 1}
  supination: {forearm_rotation: -1}
  radial_deviation: {wrist_deviation: 1}
  ulnar_deviation: {wrist_deviation: -1}
  wrist_flexion: {wrist_flexion: 1}
  wrist_extension: {wrist_flexion: -1}
  power_grip: {fingers_flexion: 1, index_flexion: 1, thumb_flexion: 1}
  hand_open: {fingers_flexion: -1, index_flexion: -1, thumb_flexion: -1}
  pinch_grip: {index_flexion: 1, thumb_flexion: 1}
  # The three fingers share a servo, so a chuck grip closes them at half speed.
  chuck_grip: {fingers_flexion: 0.5, index_flexion: 1, thumb_flexion: 1}

# In the order of their channels from 0, or of their Dynamixel IDs from 1.
# These pulses suit one hand: measure your own before you connect it.
servos:
  forearm_rotation: {pulses_us: [1150, 1650, 2150], top_speed_us_s: 417}
  wrist_deviation: {pulses_us: [1490, 1940, 2370], top_speed_us_s: 1667}
  wrist_flexion: {pulses_us: [2000, 1500, 860], top_speed_us_s: 2083}
  fingers_flexion: {pulses_us: [1180, 1180, 740], top_speed_us_s: 2083}
  index_flexion: {pulses_us: [840, 840, 2020], top_speed_us_s: 4167}
  thumb_abduction: {pulses_us: [2000, 1470, 1050], top_speed_us_s: 417}
  thumb_flexion: {pulses_us: [2100, 2100, 1470], top_speed_us_s: 4167}
