"""One reader for every text table: it finds the header, the units, the time column and the rate."""
