"""From a row's gene and protein change, or its coordinates, to a residue of a reference protein."""
