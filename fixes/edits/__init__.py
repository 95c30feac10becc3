"""Edit JSON and YAML text, and leave every other byte alone."""
