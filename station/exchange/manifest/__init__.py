"""Passenger lists, class rolls and staff lists, as people save them."""
