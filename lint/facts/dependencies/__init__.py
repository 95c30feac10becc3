"""Find out which dependencies have install scripts, and whether those may run."""
