"""The curves of a fitted model, and the graphs that check it."""
