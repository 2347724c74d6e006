"""How this project compiles with Numba."""
