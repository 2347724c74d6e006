"""Travel times and paths, on road graphs, matrices and straight lines. Start at `roads.build_roads`."""
