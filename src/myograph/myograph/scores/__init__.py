"""Computes the figures of `myograph evaluate`."""
