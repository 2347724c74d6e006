"""A strict stand-in for the `cupy` module. It runs our CUDA source as a host build, and arrays on NumPy.

It offers little more than the project uses, and refuses whatever CuPy would refuse or a device might compute
otherwise. test_real_cupy.py tries every call that it records on the real library.
"""
