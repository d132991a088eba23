"""Standard errors and predictions from the maximum that numerics.npmle finds."""
