"""The gpu-aco command."""
