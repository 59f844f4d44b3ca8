import os

import pytest
from hypothesis import settings
from support.commands import ROOT

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def require():
    """Skip for want of something, except in CI, where everything must be there."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def shared(require):
    """The real data, which lies beside the checkout."""
    folder = ROOT.parent / "shared"
    require(folder.is_dir(), "needs the real data in ../shared")
    return folder
