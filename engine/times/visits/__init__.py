"""From the dates and results of visits to one interval for each subject."""
