"""How packages get to a registry: by which commands, built by what, and with which files."""
