# Muscle effort with adaptive whitening.
format_version: 1
kind: amplitude
decoder:
  whiten: true
  vetting_s: 0.03
