"""Data, language, models and output. Nothing here imports Qt."""

VERSION = "1.1.0"
