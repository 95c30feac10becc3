"""The commands: the only part of lclint that prints or exits."""
