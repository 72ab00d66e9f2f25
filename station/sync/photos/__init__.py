"""The lane on which photos' bytes travel. docs/developer/protocol.md describes it."""
