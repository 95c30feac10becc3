"""Move scripts to the hooks that the new manager runs."""
