"""What is on disk: manifests, workspaces, and the signs and settings of a package manager."""
