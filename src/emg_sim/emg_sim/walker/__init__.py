"""Makes the signals of a SIMULATED leg prosthesis user, for demos and tests. No accuracy claim may rest on it."""
