format_version: 1
units: servo
repeat: 2
steps:
  - {duration_s: 1.5, positions: {RWristYaw: -0.5, RHand: 1}}
  - {duration_s: 0.5, speeds: {RHand: -0.25}}
