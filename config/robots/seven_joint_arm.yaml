format_version: 1
urdf: seven_joint_arm.urdf
base: stand
tip: tool

# The elbow low and bent, the wrist straight, the gripper open.
home:
  shoulder_pitch: 1.0
  shoulder_roll: -0.25
  upper_arm_twist: -0.2
  elbow_flexion: 1.5
  gripper: 0.035

motions:
  hand_open: {gripper: 1}
  power_grip: {gripper: -1}
  pinch_grip: {gripper: -1}
  chuck_grip: {gripper: -1}
