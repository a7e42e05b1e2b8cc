"""The command line: key=value parameters, manuals, errors and progress."""
