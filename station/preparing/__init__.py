"""Preparing the kit: what the commands and the page of `tagtrail setup` both call."""
