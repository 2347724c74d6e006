"""A plan for people: words, tables, GeoJSON, an HTML report and Matplotlib figures."""
