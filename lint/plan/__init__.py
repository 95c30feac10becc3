"""Work out which scripts a package manager runs for a command, in which order, and why."""
