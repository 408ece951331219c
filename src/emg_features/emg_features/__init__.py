"""Filters surface EMG causally, cuts it into windows and computes their features."""
