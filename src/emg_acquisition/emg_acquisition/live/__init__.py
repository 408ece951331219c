"""What every amplifier needs besides its driver: a thread, stamps, gaps, alignment and wiring."""
