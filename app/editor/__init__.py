"""The do-file editor."""
