format_version: 1
urdf: ../../../config/robots/nao_right_arm.urdf
base: torso
tip: r_gripper
home: {RElbowRoll: 1}
motions:
  grip: {RHand: -1}
