"""Records training data with cues, stores it, and turns it into a running model."""
