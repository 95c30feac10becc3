"""The releases on either side of a change inside a major, and the scenarios that show it."""

BOUNDARIES: dict[str, list[str]] = {}
