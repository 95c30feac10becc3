"""The commands that CI jobs, image builds and other files run, read into one shape."""
