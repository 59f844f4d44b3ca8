"""Distributions and array helpers. Nothing here knows of files or genes."""
