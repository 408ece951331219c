"""Serves the console over HTTP."""
