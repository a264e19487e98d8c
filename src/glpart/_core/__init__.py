"""What every layer speaks in: graphs, problems, partitions and errors."""
