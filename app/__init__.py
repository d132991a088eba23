"""The application: its entry point, its windows, and what it does in a terminal."""
