"""This package holds the rule model, the check loop and the fix loop."""
