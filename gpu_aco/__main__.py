"""`python -m gpu_aco` is the gpu-aco command."""

import sys

from gpu_aco.cli.main import main

sys.exit(main())
