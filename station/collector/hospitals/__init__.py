"""Delivery to hospital systems: queueing what each must be told, and sending it."""
