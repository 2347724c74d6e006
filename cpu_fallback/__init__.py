"""The NumPy backend: threads and compiled primitives."""
