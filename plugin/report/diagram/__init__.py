"""The straight-line signalling diagram."""
