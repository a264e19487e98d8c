"""Sites such as schools or depots, which give the parts their roots, names and capacities."""
