"""A browser page that shows the running graph."""
