"""Writing files: whole or not at all, and the same bytes for the same table."""
