format_version: 1
urdf: ../../../config/robots/nao_right_arm.urdf
servos:
  RHand: {pulses_us: [900, 900, 2100]}
  RWristYaw:
    channel: 5
    pulses_us: [2000, 1500, 1100]
    positions: [-1, 0, 1]
    top_speed_us_s: 800
    id: 9
    zero: 1000
    ratio: -2
