"""What the data leave open, what stood in for it, and what that does to a verdict."""
