"""Rulebooks, and the checks that read them."""
