"""Answer a question to `lclint explain` with a plan, its skipped hooks and its notes."""
