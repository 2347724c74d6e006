"""A strict stand-in for the `cupy` module. It builds our CUDA source for the host, and runs that.

It offers only what the project uses, and refuses whatever CuPy would refuse or a device would get wrong.
test_real_cupy.py tries every call that it records on the real library.
"""
