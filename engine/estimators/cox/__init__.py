"""stcox: from stset data to Estimates, predictions and diagnostics."""
