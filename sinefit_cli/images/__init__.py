"""Bytes in, grey pixels and resolution out; a file a format."""
