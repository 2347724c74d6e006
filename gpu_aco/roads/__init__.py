"""Travel times and paths, on road graphs and on straight lines. Start at `roads.build_roads`."""
