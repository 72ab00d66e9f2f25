"""Turns a Raspberry Pi OS image into one with TagTrail. docs/image.md describes it."""
