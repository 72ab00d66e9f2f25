"""Upgrading from a signed bundle, with no internet. docs/it/image.md describes it."""
