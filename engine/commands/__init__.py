"""One file a command (SPEC and run) or a family of small ones (HANDLERS). The registry finds them."""
