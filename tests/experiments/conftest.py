import pytest
from support.experiments import TRAIN, quoted

from tightbound.experiments import commands


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    """The folder of a tiny finished training. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("trained")
    assert commands.train([*TRAIN, quoted("output", folder)]) == 0
    return folder
