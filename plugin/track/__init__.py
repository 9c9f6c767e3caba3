"""Kilometres, centrelines, the network and the profile."""
