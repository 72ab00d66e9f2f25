"""Reader and wiring profiles, and the Pi's system files. Data only."""
