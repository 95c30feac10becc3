"""Read the command lines of package managers and script runners into requests."""
