"""This package holds the commands: the only part of lclint that prints or exits."""
