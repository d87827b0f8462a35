"""Fitting the two networks and calibrating the error bars. See docs/field.md."""
