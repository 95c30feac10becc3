"""Work out by which commands packages get to a registry, and what builds them."""
