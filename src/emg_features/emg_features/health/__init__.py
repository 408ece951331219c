"""Finds faulty electrodes and input that is not the wearer's EMG, by comparing each window with the training."""
