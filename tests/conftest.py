import os

# The problems are small and the workers share the cores, so BLAS threads only get in the way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("LDLAB_CORPUS")
    if not folder:
        pytest.skip("set LDLAB_CORPUS to the folder of public test problems")
    return Path(folder)
