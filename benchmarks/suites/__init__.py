"""Each suite takes the command line's options and a random generator, and prints a table."""
