format_version: 1
urdf: ../../../config/robots/seven_joint_arm.urdf
robot_args: {}
base: stand
tip: tool
facing: -y
scale: 0.5
offset: [0.3, -0.1, 0.1]
orientation: upright
home: {shoulder_pitch: 1.0, "*_flexion": 1.5}
tool_motions: {pronation: {roll: 1, up: -0.5}}
poses: {open: {"grip*": 1}, shut: {gripper: 0}}
class_poses: {hand_open: open, clap: [shut, open]}
mounting_plane: "off"
self_collision: false
keep_out:
  table: {at: [0.4, 0, -0.1], box: [0.5, 1, 0.05], rpy: [0, 0, 0.2]}
  head: {at: [0.3, 0.2, 0.5], radius: 0.12}
  wall: {at: [0, -0.6, 0], normal: [0, 1, 0]}
may_touch: {table: ["*_finger"]}
clearance_m: 0.02
objects:
  ball: {at: [0.4, 0, 0], radius: 0.02, mass_kg: 0.03}
