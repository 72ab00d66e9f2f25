"""Drivers: each joins a protocol to a port."""
