"""This package holds changes to scripts and settings, made as text edits."""
