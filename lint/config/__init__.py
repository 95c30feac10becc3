"""The user's settings, suppressions and baselines."""
