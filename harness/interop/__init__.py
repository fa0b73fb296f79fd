"""floatCSEP's configurations and pyCSEP's result files."""
