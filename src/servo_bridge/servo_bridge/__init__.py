"""Turns decoded trajectories and motion classes into joint targets inside a robot's limits."""
