import json
import os
import pathlib
import subprocess
import sys

import pytest

os.environ["MPLBACKEND"] = "agg"


@pytest.fixture
def root():
    return pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def folder(root, tmp_path, monkeypatch):
    """Each test works in a folder of its own, which has the examples."""
    (tmp_path / "models").symlink_to(root / "models")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def installed_command():
    return str(pathlib.Path(sys.executable).with_name("ratebound"))


@pytest.fixture
def program(installed_command):
    """Runs the program that CMake has built, if RATEBOUND_PROGRAM names it."""
    path = os.environ.get("RATEBOUND_PROGRAM", installed_command)
    return lambda *words: subprocess.run([path, *words], capture_output=True, text=True)


@pytest.fixture
def json_of(program):
    return lambda *words: json.loads(program(*words, "--json").stdout)


@pytest.fixture
def lamp(root):
    return (root / "models/lamp/lamp.sm").read_text()
