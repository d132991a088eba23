"""Turnbull's estimate of a survivor function, its limits, and the generalized log-rank test."""
