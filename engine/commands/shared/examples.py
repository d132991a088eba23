"""The fit with which the examples of many commands begin."""

EXAMPLE_FIT = ("example ascites, clear", "stintcox i.treat age i.stage bili, interval(ltime rtime)")
