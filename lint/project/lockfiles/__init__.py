"""Read what an install brings in from lockfiles and installed packages."""
