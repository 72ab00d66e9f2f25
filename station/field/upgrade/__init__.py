"""Upgrading from a signed bundle, with no internet. docs/image.md describes it."""
