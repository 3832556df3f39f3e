"""The manual and the notebooks work as written. The R runs if RSCRIPT names its program."""

import os
import subprocess
import sys

import nbclient
import nbformat
import pytest


def test_the_pages(root, installed_command):
    pages = ["README.md", "docs/tutorial.md", "docs/recipes.md", "docs/python.md"]
    subprocess.run([root / "tests/tools/manual_commands.sh", installed_command, root, *pages], check=True,
                   env={**os.environ, "PYTHON": sys.executable})


@pytest.mark.parametrize("name, texts", [("uniformisation", ["0.100106", "squaring"]),
                                         ("field-data", ["not met", "is: met"])])
def test_the_notebooks(root, monkeypatch, name, texts):
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(root / f"docs/notebooks/{name}.ipynb", as_version=4)
    nbclient.execute(notebook, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    shown = "".join(output.get("text") or output.data["text/plain"] for output in outputs)
    assert all(text in shown for text in texts)
    assert "Warning" not in shown and "Notice" not in shown
