"""Long work that leaves the window free."""
