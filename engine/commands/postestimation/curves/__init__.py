"""Graphs of a fitted model."""
