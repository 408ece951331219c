"""The command line, graph descriptions and launch files of Myograph."""
