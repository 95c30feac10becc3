"""A script's text as commands, and what known tools do."""
