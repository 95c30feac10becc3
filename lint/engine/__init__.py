"""The rule model, the check loop and the fix loop."""
