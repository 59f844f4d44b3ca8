"""The synthetic demo: a small proteome and cohorts with planted hotspots, from a seed."""
