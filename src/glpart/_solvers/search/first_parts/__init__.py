"""Making connected parts, whatever their loads."""
