import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")

CHECKOUT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def checkout():
    return CHECKOUT


@pytest.fixture(scope="session")
def shared_data():
    """Files written by other people's programs, which are not part of the project."""
    folder = CHECKOUT.parent / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the folder of outside sample files, ../shared/data, is absent")
    return folder


@pytest.fixture
def command(tmp_path):
    """Run `borelforest ARGS` as a real process in an empty folder."""

    def run(*arguments, **options):
        words = [sys.executable, "-m", "borelforest", *map(str, arguments)]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=600, **options)

    return run
