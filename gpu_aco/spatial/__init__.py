"""Which vehicles pass near this place at this time? Landmarks and the spatial index."""
