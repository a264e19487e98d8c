"""Plans with few splits, by way of clusters: connected sets of whole groups that hold whole parts."""
