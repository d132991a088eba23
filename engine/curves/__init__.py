"""Survival curves as numbers and figures, whatever estimated them."""
