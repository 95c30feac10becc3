"""Carry a project's settings and dependency fields over to the new manager."""
