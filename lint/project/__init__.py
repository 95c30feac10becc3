"""Read what is on disk: manifests, workspaces, and a manager's signs and settings."""
