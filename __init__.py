"""Signal Siting: where railway signals may stand."""
