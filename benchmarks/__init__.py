"""Signal Siting against its peers and its targets. Run scripts/benchmark."""
