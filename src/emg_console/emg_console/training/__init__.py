"""Guided training: the protocol, the folder that it fills, and the way from there to a running model."""
