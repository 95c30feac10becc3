"""A linter, codemod and dry-run planner for package.json lifecycle scripts."""
