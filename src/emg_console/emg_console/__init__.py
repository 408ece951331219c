"""Holds the browser console, and the guided training that it shares with `myograph record`."""
