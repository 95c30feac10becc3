"""Parse a script's text into commands, and tell what known tools do."""
