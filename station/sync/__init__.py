"""Carrying events between journals over MQTT."""
