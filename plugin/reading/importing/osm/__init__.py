"""OpenStreetMap files, turned into our input layers."""
