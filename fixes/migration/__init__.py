"""Rewrite a project's scripts for another package manager."""
