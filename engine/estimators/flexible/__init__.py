"""stpm, the flexible parametric model, joined to the data."""
