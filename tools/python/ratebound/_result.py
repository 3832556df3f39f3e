"""What a command has found."""

import html
import json
import os
import pathlib
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core as core
from ._records import Curve, Marginal, Record, from_json

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure
    import pandas

Array = NDArray[np.float64]

SHOWN_FIGURES = 3


class Result:
    """The fields of the command's JSON document are its attributes, such as `regions`, `measures`, `statistics`,
    `verdict` and `notices`. Printing it gives the command line's answer, and a notebook adds the figures."""

    def __init__(self, command: str, findings: core.Findings) -> None:
        self.command = command
        self._findings = findings
        self.fields: Record = from_json(json.loads(findings.json()))

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_table": self._table}  # Pickled findings have no arrays.

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "fields":
            raise AttributeError(name)
        if name not in self.fields:
            raise AttributeError(f"this result of {self.command} has no '{name}'; its fields are {', '.join(self.fields)}")
        return self.fields[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.fields]

    @cached_property
    def _table(self) -> dict[str, Any]:
        return self._findings.table() or {}

    def _column(self, name: str) -> Any:
        if name not in self._table:
            raise AttributeError(name)
        return self._table[name]

    @property
    def solutions(self) -> Array:
        """A row for each sample and a column for each measure. A Boolean is 0 or 1, and an interval its middle."""
        values: Array = np.array([self.values], dtype=float) if self.command == "check" else self._column("solutions")
        return values

    @property
    def intervals(self) -> tuple[Array, Array]:
        """The lower and the upper ends of the solutions, which differ under precision= and simulate=."""
        return self._table.get("lower", self.solutions), self._table.get("upper", self.solutions)

    @property
    def draws(self) -> Array:
        """A row for each sample and a column for each of `parameters`."""
        values: Array = self._column("draws")
        return values

    @property
    def curves(self) -> list[Curve]:
        return [Curve(*each) for each in self._table.get("curves", [])]

    @property
    def marginals(self) -> list[Marginal]:
        """Of `forecast`: the distribution of each expression that is shown."""
        courses = self._table.get("courses", [])
        return [Marginal.of(name, times, self.solutions[:, columns]) for name, columns, times in courses]

    @property
    def values(self) -> list[Any]:
        """Of `check`: a number or a Boolean for each measure."""
        return [each.value for each in self.results]

    @property
    def value(self) -> Any:
        """Of `explain`, or of a `check` with one measure."""
        if "value" in self.fields:
            return self.fields["value"]
        if len(self.results) != 1:
            raise ValueError(f"there are {len(self.results)} measures; see `values`")
        return self.results[0].value

    def to_pandas(self) -> "pandas.DataFrame":
        """The table: the columns of solutions.csv, or else its results, draws, indices, events, cut sets or terms."""
        import pandas

        records = {"check": "results", "sensitivity": "indices", "importance": "events", "cutsets": "cutsets",
                   "explain": "terms"}
        if self.command == "fit":
            return pandas.DataFrame(self.draws, columns=self.fields.get("parameters", []))
        if self.command in records:
            table = pandas.json_normalize(self.fields[records[self.command]])
            # A constant that has a range gets a column under its own name, unless that is taken.
            plain = {name: name.removeprefix("constants.") for name in table.columns}
            return table.rename(columns={name: short for name, short in plain.items() if short not in plain})
        columns = [(f"param:{name}", self.draws[:, j]) for j, name in enumerate(self.parameters)]
        ends = {":lower": self.intervals[0], ":upper": self.intervals[1]} if "lower" in self._table else {"": self.solutions}
        columns += [(name + end, table[:, r]) for r, name in enumerate(self.measures) for end, table in ends.items()]
        index = pandas.Index(self._table["indices"] or range(self.samples), name="sample")
        return pandas.DataFrame(dict(columns), index=index)

    def save(self, folder: str | os.PathLike[str]) -> list[pathlib.Path]:
        """Writes the files that the command line would, and returns their paths. It replaces no file but its own."""
        path = pathlib.Path(folder)
        is_table = path.suffix == ".csv" and self.command in ("solve", "sensitivity")
        target = path / "solutions.csv" if self.command == "solve" and not is_table else path
        names = self._findings.save(target)
        return [path] if is_table else [path / name for name in names]

    def plot(self, ax: "matplotlib.axes.Axes | None" = None) -> "matplotlib.figure.Figure":
        """A Matplotlib figure with a panel for each curve or measure. Into `ax` goes the first of them."""
        from ._plots import Plotted, plot_result

        return plot_result(Plotted(self.command, self.fields, self._table.get("solutions"), self.curves,
                                   self._table.get("draws")), ax)

    def __repr__(self) -> str:
        return self._findings.text().rstrip()

    def _repr_html_(self) -> str:
        # A notebook's dark theme would hide the figures' black text.
        figures = "".join(f'<div style="background: white; max-width: 680px">{svg[svg.index("<svg"):]}</div>'
                          for svg in self._findings.figures()[:SHOWN_FIGURES])
        return f'<pre style="white-space: pre-wrap">{html.escape(repr(self))}</pre>{figures}'
