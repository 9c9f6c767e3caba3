"""From a user's columns and cells to our fields and values."""
