"""Command lines as people write them, each run from the `build` script of one small monorepo."""
