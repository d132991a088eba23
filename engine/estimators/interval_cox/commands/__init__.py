"""stintcox, stmgintcox, and what the two share."""
