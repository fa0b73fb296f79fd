"""Values on a lattice of meridians and parallels, and their files."""
