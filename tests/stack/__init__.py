"""A package, so that the shared stack stops when the last of these tests has run."""
