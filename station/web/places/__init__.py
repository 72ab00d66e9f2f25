"""Collection, decon, the morgue and shelters: on their own screens, and on the board."""
