"""Numerical methods that several models share. Arrays in, arrays out."""
