"""Measuring the catalogue. No other subpackage imports this one."""
