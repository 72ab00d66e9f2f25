"""The lane on which photos' bytes travel. docs/protocol.md describes it."""
