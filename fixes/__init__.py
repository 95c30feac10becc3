"""Changes to scripts and settings, made as text edits."""
