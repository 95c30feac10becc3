"""Read Dockerfiles, and find out how they are built."""
