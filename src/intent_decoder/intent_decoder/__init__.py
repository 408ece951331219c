"""Motion classes from EMG features."""
