"""Stand-ins for devices, networks and whole incidents. Internal."""
