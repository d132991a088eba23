"""Contrasts and pairwise comparisons of the linear prediction, with other factors balanced."""
