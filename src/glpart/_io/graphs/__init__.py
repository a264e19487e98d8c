"""A module for each graph format; `detect` picks among them."""
