"""What a result holds once it has been pickled, as on its way from a process pool."""

import os
import pathlib
import tempfile
from typing import Any

from ._engine import core, perform


class StoredFindings:
    """All that the engine's findings can give, as plain values."""

    def __init__(self, command: str, findings: core.Findings) -> None:
        self._command = command
        self._text, self._json = findings.text(), findings.json()
        self._figures, self._table = findings.figures(), findings.table()
        with tempfile.TemporaryDirectory() as name:
            folder = pathlib.Path(name)
            target = folder / "solutions.csv" if command == "solve" else folder
            names = perform(lambda work: findings.save(work, target), True)
            self.files = {name: (folder / name).read_bytes() for name in names}

    def text(self) -> str:
        return self._text

    def json(self) -> str:
        return self._json

    def figures(self) -> list[str]:
        return self._figures

    def table(self) -> dict[str, Any] | None:
        return self._table

    def save(self, work: core.Work, path: os.PathLike[str]) -> list[str]:
        return core.save_files(work, self._command, path, list(self.files), list(self.files.values()))
