"""streg, stintreg and the commands that belong to them."""
