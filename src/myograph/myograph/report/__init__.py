"""Writes the page of `myograph evaluate --report`: one file that loads nothing and runs nothing."""
