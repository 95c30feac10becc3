"""Read the commands of CI jobs, image builds and other files into one shape."""
