"""The public figures. Each takes `ax` and `file`, and returns the axes."""
