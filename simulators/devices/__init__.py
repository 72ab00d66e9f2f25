"""Readers at byte level. None shares an encoder or a checksum with its driver."""
