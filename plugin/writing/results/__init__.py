"""From the model to the layers that a user gets."""
