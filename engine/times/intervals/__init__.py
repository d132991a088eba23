"""Interval-censored data, with one row a subject or one row a visit."""
