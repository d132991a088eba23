"""Margins: predictions averaged over the sample, with some covariates fixed."""
