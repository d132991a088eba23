"""Right-censored survival-time data: declaring them, and reading the records that result."""
