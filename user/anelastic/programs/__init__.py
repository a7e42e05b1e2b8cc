"""What the programs of one method share: the files that they read and write, and their parameters."""
