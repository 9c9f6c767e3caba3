"""Proposing and repairing positions. No rule is written here: every position is put to the checks."""
