"""This package holds the user's settings, suppressions and baselines."""
