"""Lists of who was there, matches, and the next of kin. Each act can be sent twice."""
