"""Firmware protocols: bytes in, reads out. No ports and no clocks."""
