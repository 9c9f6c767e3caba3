"""A made-up line to try the plugin on."""
