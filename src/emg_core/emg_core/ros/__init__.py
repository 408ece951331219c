"""Provides what every node shares. Only this folder of emg_core needs ROS."""
