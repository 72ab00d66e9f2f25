"""The tagtrail command."""
