"""Parametric survival models: streg and stintreg."""
