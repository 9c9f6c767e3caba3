"""The project's layers: finding, watching and reading the inputs, and showing the results."""
