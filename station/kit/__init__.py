"""The agency's kit: its authority, what it issues, and who is let in."""
