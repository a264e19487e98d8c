"""Writing partitions, and reading them or another program's back."""
