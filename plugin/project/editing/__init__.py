"""Edits to the user's signals, and to the derogations."""
