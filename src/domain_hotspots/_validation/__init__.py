"""Measuring the catalogue. Only this subpackage reads known hotspots, and none imports it."""
