"""Running commands for the window: the queue, progress, errors and undo."""
