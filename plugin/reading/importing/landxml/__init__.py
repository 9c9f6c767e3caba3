"""LandXML and Inframodel files, turned into our input layers."""
