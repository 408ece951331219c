"""Finds faulty electrodes, by comparing each window with what the training recording showed."""
