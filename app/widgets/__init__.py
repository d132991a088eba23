"""What the windows and panes share: small widgets, icons, the theme, questions and the Edit menu."""
