"""From the model to layers, and from layers to files."""
