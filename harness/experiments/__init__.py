"""An experiment: its windows, its plan, running it and verifying it."""
