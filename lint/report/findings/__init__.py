"""Write findings, with one module for each output format."""
