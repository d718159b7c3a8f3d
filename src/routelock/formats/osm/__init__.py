"""OpenStreetMap, as XML and PBF."""
