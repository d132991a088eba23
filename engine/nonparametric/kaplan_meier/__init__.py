"""Kaplan-Meier and Nelson-Aalen estimates, and the rank tests that compare them."""
