"""Road maps: OpenStreetMap, GraphML, NetworkX graphs and TNTP. Start at `reading.read_map`."""
