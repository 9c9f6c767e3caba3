"""The dock panel. It imports no library, so that it opens at once and can say which one is missing."""
