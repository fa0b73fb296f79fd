"""What is said of a finished fit: its record and doubts, its bootstrap, and the test of zones."""
