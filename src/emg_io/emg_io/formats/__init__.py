"""Reads binary formats, each through its own library. A module's `open_parts` gives a recording for each clock."""
