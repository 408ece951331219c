"""Guides training in a terminal, for `myograph record`."""
