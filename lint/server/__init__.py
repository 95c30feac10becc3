"""This package holds the language server."""
