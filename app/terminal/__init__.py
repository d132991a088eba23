"""What `intervale` does with no window."""
