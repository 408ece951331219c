"""Gives every amplifier what it needs besides its driver: a thread, stamps, gaps, alignment and wiring."""
