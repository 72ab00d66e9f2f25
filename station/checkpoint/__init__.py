"""What a read means at each role, and the running station."""
