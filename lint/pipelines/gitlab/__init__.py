"""Read GitLab CI files."""
