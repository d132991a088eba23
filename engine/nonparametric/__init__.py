"""Curves and tests that need no model."""
