"""A SIMULATED person with a leg prosthesis, for demos and tests. No accuracy claim may rest on it."""
