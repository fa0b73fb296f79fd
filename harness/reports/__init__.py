"""Pages, made from saved results and plots."""
