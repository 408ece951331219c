# For the shipped hand: myograph play hand_demo.yaml
format_version: 1
units: servo

steps:
  - duration_s: 0  # from wherever it is, open and straight
    positions: {wrist_flexion: 0, fingers_flexion: 0, index_flexion: 0, thumb_flexion: 0}
  - duration_s: 1
    positions: {index_flexion: 0.7, thumb_flexion: 0.8}
  - duration_s: 1
    positions: {fingers_flexion: 0.9, index_flexion: 0.9}
  - duration_s: 0.5
  - duration_s: 1
    speeds: {wrist_flexion: 0.4}
  - duration_s: 1.5
    positions: {wrist_flexion: 0, fingers_flexion: 0, index_flexion: 0, thumb_flexion: 0}
