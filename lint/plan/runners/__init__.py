"""One module per manager family or release tool, with its hook order as data by version."""
