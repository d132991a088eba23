"""stpm and the commands that belong to it."""
