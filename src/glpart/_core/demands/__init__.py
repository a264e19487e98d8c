"""Hard rules that depend on a whole part. Each is one file, with all that glpart knows of it."""
