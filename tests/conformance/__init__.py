"""What real package managers ran, and the means to record it again."""
