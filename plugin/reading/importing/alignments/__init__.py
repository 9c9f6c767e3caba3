"""What LandXML and IFC have in common: the plan, km, profile and cant of an alignment, and their layers."""
