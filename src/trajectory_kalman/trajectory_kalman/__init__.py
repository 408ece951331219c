"""End-effector trajectories from EMG features, by regression and a Kalman filter."""
