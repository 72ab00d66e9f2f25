"""Logs, tags and cards on paper."""
