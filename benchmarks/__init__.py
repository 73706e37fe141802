"""Speed, accuracy and memory against the usual way of doing each job: ``python -m benchmarks``."""

import os

# NumPy reads these as it loads. One thread makes processor time a fair measure for both sides.
for _library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{_library}_NUM_THREADS"] = "1"
