"""The open work and its files: opening, saving, closing and recovery."""
