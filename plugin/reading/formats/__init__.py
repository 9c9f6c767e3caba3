"""From the bytes of a file to raw rows: one module for each family of formats."""
