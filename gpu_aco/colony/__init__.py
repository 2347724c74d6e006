"""The ant colony, as array operations that run on either backend."""
