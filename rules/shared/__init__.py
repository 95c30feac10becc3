"""This package holds what several rules share."""
