"""A graph with its names, attributes and origin."""
