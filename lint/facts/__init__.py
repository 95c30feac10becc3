"""Conclude who installs a project, who publishes it, and who calls its scripts."""
