"""What a machine holds while commands run on it: files, installed packages and tools."""
