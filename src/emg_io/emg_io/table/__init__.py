"""Reads every text table with one reader, which finds the header, the units, the time column and the rate."""
