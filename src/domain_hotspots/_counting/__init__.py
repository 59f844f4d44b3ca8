"""From placed rows to fates, and to counts per residue and per domain column."""
