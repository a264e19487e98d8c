"""Users' numbers and names, as they are typed and as they are meant."""
