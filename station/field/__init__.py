"""Keeping machines and their data fit for the field: install, sticks, backups and purging."""
