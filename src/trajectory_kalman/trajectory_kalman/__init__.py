"""Decodes the end effector's trajectory from EMG features, by regression and a Kalman filter."""
