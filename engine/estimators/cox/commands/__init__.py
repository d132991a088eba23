"""stcox, and the commands that need a Cox model."""
