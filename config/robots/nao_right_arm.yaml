format_version: 1
urdf: nao_right_arm.urdf
base: torso
tip: r_gripper

# Reaching forward with the elbow half bent, which leaves room to move in every direction.
home:
  RShoulderPitch: 0.7
  RShoulderRoll: -0.45
  RElbowYaw: 1.0
  RElbowRoll: 0.95
  RWristYaw: -0.8
  RHand: 1

motions:
  hand_open: {RHand: 0.5}
  power_grip: {RHand: -0.5}
  pinch_grip: {RHand: -0.5}
  chuck_grip: {RHand: -0.5}

# The shapes are too rough to judge by: they are not the maker's.
self_collision: false
