"""Maps in, pictures out."""
