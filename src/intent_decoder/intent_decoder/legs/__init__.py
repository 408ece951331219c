"""Decides a leg's locomotion mode, with a classifier for each gait phase."""
