"""Evidence that comes in sequences, and not event by event."""
