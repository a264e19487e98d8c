"""From the user's arguments to a `Problem`, and from labels to a verified `Partition`."""
