"""The column table, and the files made from it."""
