"""The pipeline for one picture, and its options, warnings and memory limits."""
