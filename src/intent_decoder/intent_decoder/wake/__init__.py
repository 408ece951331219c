"""Learns and recognises the wake gesture, a brief burst of activity that locks and unlocks the robot."""
