"""What `engine.base.files` needs to know of file systems, and of the programs that share them."""
