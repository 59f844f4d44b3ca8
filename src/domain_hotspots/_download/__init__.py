"""Fetching cohorts and references into the cache. Only whole, checked files get their name."""
