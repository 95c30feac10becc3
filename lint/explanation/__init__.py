"""What `lclint explain` adds to a plan: the question, skipped hooks, variables and proposals."""
