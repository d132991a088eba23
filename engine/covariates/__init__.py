"""From a model's terms to its rows and design matrix, with the checks on their values."""
