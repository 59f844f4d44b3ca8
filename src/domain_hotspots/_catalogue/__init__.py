"""Merging the calls into the tables that people read."""
