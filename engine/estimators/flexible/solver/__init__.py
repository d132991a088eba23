"""Royston-Parmar models: a transformed survivor function that is a natural cubic spline in log time."""
