"""A strict stand-in for the `cupy` module, which computes with NumPy.

It offers only what the project uses, and refuses whatever CuPy would refuse or might answer differently
from NumPy. Whatever is added to it, test_real_cupy.py tries on the real library.
"""
