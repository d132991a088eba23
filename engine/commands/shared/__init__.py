"""Options and steps that the commands of several folders share."""
