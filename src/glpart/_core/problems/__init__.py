"""A request once it has been read: what the solvers work on."""
