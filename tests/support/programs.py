"""Programs that tests need from the machine."""

import os
import shutil

import pytest


def need(*names):
    """The path of the first of these that is installed. Skips without one, except in CI."""
    for name in names:
        if path := shutil.which(name):
            return path
    if os.environ.get("CI"):
        pytest.fail(f"{names[0]} is not installed")
    pytest.skip(f"{names[0]} is not installed")
