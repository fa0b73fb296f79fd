"""The public calls on plates, their boundaries, zones and faults."""
