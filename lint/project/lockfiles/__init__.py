"""What an install brings in, read from lockfiles and installed packages."""
