format_version: 1
urdf: hand.urdf

home:
  thumb_abduction: 0.6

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
