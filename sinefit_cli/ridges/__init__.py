"""What is true of fingerprints: scale, foreground, field, error bars."""
