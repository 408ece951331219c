format_version: 1
urdf: nao_left_arm.urdf
base: torso
tip: l_gripper

# The upper arm lowered and the forearm forward, as a person starts a reach.
home:
  LShoulderPitch: 1.2
  LShoulderRoll: 0.4
  LElbowYaw: -1.13
  LElbowRoll: -1.4
  LWristYaw: 1.0
  LHand: 1

motions:
  hand_open: {LHand: 0.5}
  power_grip: {LHand: -0.5}
  pinch_grip: {LHand: -0.5}
  chuck_grip: {LHand: -0.5}

# The shapes are too rough to judge by: they are not the maker's.
self_collision: false
