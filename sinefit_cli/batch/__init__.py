"""Find the inputs, run them on an executor, resume."""
