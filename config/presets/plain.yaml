# Muscle effort through the same stages as `whitened`, but for the whitening.
format_version: 1
kind: amplitude
decoder:
  whiten: false
  vetting_s: 0.03
