"""Follow the files, installed packages and tools of a machine while commands run on it."""
