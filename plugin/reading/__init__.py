"""From users' files to the model."""
