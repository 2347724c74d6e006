"""Where the colony runs: what a backend offers, how one is chosen, and the CuPy backend."""
