"""How any model is fitted, refitted and shown."""
