"""What the columns of a catalog mean, whichever file or object they come from."""
