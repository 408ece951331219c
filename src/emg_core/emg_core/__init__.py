"""Recordings, channel layouts, the model file, settings and the node base of Myograph."""
