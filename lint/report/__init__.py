"""Write findings and plans, with one module for each output format."""
