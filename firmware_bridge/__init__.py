"""Readers: bytes in, reads out. Internal: the profiles are the interface."""
