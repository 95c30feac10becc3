"""Findings and plans as text, one module per output format."""
