"""Making a hierarchy of ever smaller graphs."""
