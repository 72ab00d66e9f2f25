"""Everything that can happen. These are stored for ever: add fields, never change one."""
