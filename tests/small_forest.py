"""A fixture for folders whose tests train many models. Their conftest.py imports it."""

import pytest

from semctx.model.ensemble import population


@pytest.fixture(scope="module", autouse=True)
def small_forest():
    """A training fits up to seven forests, and a few trees are enough for a small table."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(population, "_TREES", 15)
        yield
