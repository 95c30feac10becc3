"""What a pipeline runs: one pass over its commands, and a machine that adds their state."""
