"""Starting the window: the application, files from the system, and compiling the kernels."""

PREPARE = "--prepare-kernels"  # Internal: the window calls itself with this on its first start.
