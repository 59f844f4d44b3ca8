"""From a change or coordinates to a residue and a domain column, or a fate that says why not."""
