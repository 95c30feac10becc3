"""List what a migration leaves to be done by hand."""
