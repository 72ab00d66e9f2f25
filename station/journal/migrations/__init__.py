"""Alembic's scripts for the journal."""
