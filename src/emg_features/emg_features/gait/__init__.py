"""Finds the phase of the stride, from the vertical ground force or from a gyroscope on the shank or the foot."""
