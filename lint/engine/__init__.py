"""The rule model, configuration, the check loop and the fix loop."""
