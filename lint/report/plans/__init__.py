"""Write plans as text, Mermaid and plain data."""
