"""What is true of the paper's model: search, fit, bounds. Plain arrays, no I/O."""
