"""`python -m gpu_aco` is the gpu-aco command."""

from gpu_aco.cli.main import console

console()
