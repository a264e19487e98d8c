"""Several valid plans that differ: `series` says which to try, and `executors` where each `task` runs."""
