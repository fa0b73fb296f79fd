"""What a catalog saw: when, from which magnitude and on which steps; and the rates that follow."""
