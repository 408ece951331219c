# Four Delsys Trigno sensors, read from the base's analog outputs by two NI devices.
# A wire carries the sample clock from PFI4 of Dev4 to PFI0 of Dev5. Change the pins to match yours.
format_version: 1

nidaq:
  rate_hz: 2000
  terminal: nrse
  range_v: 5
  clock_output: /Dev4/PFI4
  clock_inputs:
    Dev5: /Dev5/PFI0

channels:
  flexors: {input: Dev4/ai0, gain: 909}
  extensors: {input: Dev4/ai4, gain: 909}
  pronator: {input: Dev5/ai0, gain: 909}
  supinator: {input: Dev5/ai4, gain: 909}
  # In volts. For g, turn each axis up and down: offset is the mean of the two readings, and gain half their
  # difference. Then add those, and unit: g.
  acc_flexors_x: {input: Dev4/ai1, delay_s: 0.048}
  acc_flexors_y: {input: Dev4/ai2, delay_s: 0.048}
  acc_flexors_z: {input: Dev4/ai3, delay_s: 0.048}
