"""The interval-censored Cox models, stintcox and stmgintcox, joined to the data."""
