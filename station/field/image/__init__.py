"""Turns a Raspberry Pi OS image into one with TagTrail. docs/it/image.md describes it."""
