"""Provides what all of Myograph shares: recordings, channel layouts, the model file, settings and the base node."""
