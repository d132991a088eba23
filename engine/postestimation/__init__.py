"""Tests, contrasts, margins and curves of a fit. Each asks what the model can do, never which it is."""
