"""Rewrite the calls to the old manager in the new one's words."""
