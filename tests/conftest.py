import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tightbound.kernels import simd

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public instances; skips the test without it."""
    folder = os.environ.get("TIGHTBOUND_DATA")
    if not folder:
        pytest.skip("TIGHTBOUND_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="module", params=simd.available())
def simd_path(request):
    """Each SIMD path that this CPU runs, in turn."""
    before = simd.active()
    simd.use(request.param)
    yield request.param
    simd.use(before)
