"""Read GitHub workflows, with their actions, expressions and matrices."""
