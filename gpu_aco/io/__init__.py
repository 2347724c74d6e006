"""Tables and maps in, instances out."""
