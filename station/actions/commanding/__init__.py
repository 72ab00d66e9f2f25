"""Bags, resources, teams and the improvement plan."""
