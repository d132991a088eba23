"""What a session is made of: its state, the registry of commands, and the files that it knows."""
