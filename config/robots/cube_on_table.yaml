# The seven-joint arm at a table, for backend:=mujoco. The simulated subject's downward reach ends at the cube.
format_version: 1
urdf: seven_joint_arm.urdf
base: stand
tip: tool
orientation: fixed
scale: 0.5
offset: [0.26, -0.03, 0.085]

# The open gripper slopes down, with its fingers level.
home:
  shoulder_pitch: 1.15
  elbow_flexion: 1.3
  wrist_pitch: 0.75
  gripper: 0.035

motions:
  hand_open: {gripper: 1}
  power_grip: {gripper: -1}

keep_out:
  table: {at: [0.45, -0.13, -0.1], box: [0.4, 0.5, 0.04]}
objects:
  cube: {at: [0.45, -0.13, -0.06], box: [0.04, 0.04, 0.04], mass_kg: 0.05}
