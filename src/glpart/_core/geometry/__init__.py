"""Where vertices lie, and how long and large their shapes are."""
