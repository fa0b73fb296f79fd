"""Expected counts by cell, in all generations."""
