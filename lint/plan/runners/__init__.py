"""Model each manager and release tool, with its hook order as data by version."""
