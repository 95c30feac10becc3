"""Migrate whole generated projects, and run them under the real managers before and after."""
