format_version: 1
nidaq:
  rate_hz: 1000
  terminal: nrse
  range_v: 2.5
  clock_output: /Dev1/PFI4
  clock_inputs: {Dev2: /Dev2/PFI0}
channels:
  biceps: Dev1/ai0
  tilt: {input: Dev2/ai0, kind: acc, unit: g, gain: 0.5, offset: 1.5, delay_s: 0.002, terminal: diff, range_v: 10}
