"""From counts per domain column to calls."""
