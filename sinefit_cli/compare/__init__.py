"""Scoring results against other results, or against reference maps."""
