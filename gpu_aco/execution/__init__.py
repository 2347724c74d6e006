"""Where does the work run, and for how long? Backends, threads, Dask, the deadline and progress."""
