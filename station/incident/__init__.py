"""Pure rules: events, the fold, tags, flags, destinations and plans. No I/O, no clock."""
