"""What the screens of checkpoints show and accept."""
