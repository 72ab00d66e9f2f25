"""Barcodes from cameras and photos."""
