"""The calibrated null, in which every residue and every column has its own expected count."""
