"""The page of `tagtrail setup`. It has a server of its own, on the office computer."""
