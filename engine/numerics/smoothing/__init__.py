"""Smoothers: lowess, and the kernel estimate of a hazard."""
