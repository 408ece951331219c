"""Estimates muscle effort as a fraction of maximum voluntary contraction (MVC), with adaptive whitening."""
