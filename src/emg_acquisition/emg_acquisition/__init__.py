"""EMG sources, file readers, the simulated subject and the bag recorder."""
