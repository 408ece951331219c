"""Causal filters, windows and features of surface EMG."""
