"""Random instances: a table of families, and a family a file."""
