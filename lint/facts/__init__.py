"""What is concluded about a project: who installs it, publishes it and calls its scripts."""
