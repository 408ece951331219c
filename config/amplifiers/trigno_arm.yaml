# Names for the Trigno sensors in slots 1 to 4. `myograph devices trigno` shows the names on the right.
format_version: 1

channels:
  biceps: emg1
  triceps: emg2
  flexors: emg3
  extensors: emg4
  acc_forearm_x: acc_3_x
  acc_forearm_y: acc_3_y
  acc_forearm_z: acc_3_z
