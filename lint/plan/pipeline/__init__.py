"""Plan a pipeline in one pass over its commands, with a machine that adds their state."""
