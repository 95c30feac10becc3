"""Carry workflows, GitLab CI and Dockerfiles over to the new manager."""
