"""Plans as people read them: every figure with its name and its unit, for any sort of output."""
