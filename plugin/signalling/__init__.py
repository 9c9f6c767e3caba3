"""The railway that the tracks and signals make together: stations, routes, danger points and each signal's role."""
