"""Provides the command line, the Python interface, the graph descriptions and the launch files of Myograph."""
