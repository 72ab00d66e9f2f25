"""Stations and collector. Internal: the commands, routes and topics are the interface."""
