"""What Command keeps lists of: resources, teams, searches, talk groups and improvements."""
