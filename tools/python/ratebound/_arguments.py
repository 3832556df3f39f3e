"""Turns keywords into a command line, and data into inputs that the engine holds in memory."""

import csv
import io
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from ._distributions import Distribution, Frozen, FrozenQuantile, RandomVariable
from ._engine import core
from ._errors import InputError
from ._numbers import require_plain_numbers

Path = str | os.PathLike[str]

REPEATED = {"prop", "select", "param"}  # Any other list is one value with commas.
SEPARATORS = {"shard": "/"}


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def items_of(value: Any) -> list[Any]:
    is_one = is_path(value) or not isinstance(value, Iterable) or (isinstance(value, np.ndarray) and value.ndim == 0)
    return [value] if is_one else list(value)


def word_of(value: Any) -> str:
    if not is_path(value):
        require_plain_numbers(value, "an argument")
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, Real):
        return str(int(value)) if isinstance(value, Integral) else repr(float(value))
    return os.fspath(value) if isinstance(value, os.PathLike) else str(value)


def cells_of(column: Any) -> list[Any]:
    """What is no number becomes text, which is an error only in a column that is read."""
    values = np.asarray(column)
    if values.dtype.kind in "mM":
        cells = [f"{value} (divide by the model's unit of time)" for value in values]
    else:  # With an exponent, no point can be taken for a separator of thousands.
        cells = [f"{value:.16e}" if isinstance(value, (float, bool)) else value for value in values.tolist()]
    mask = np.ma.getmaskarray(column) if isinstance(column, np.ma.MaskedArray) else np.zeros(len(cells), bool)
    return ["masked" if is_masked else "None" if cell is None else cell for cell, is_masked in zip(cells, mask.tolist())]


def table_text(table: Any, keyword: str) -> bytes:
    """A DataFrame, or a mapping of names to columns, as CSV."""
    if not hasattr(table, "items"):
        raise InputError(f"{keyword}: expected a path, a DataFrame or a dict of arrays, but found a {type(table).__name__}")
    names, columns = [], []
    for name, column in table.items():
        values = np.asarray(column)
        if values.ndim != 1:
            raise InputError(f"{keyword}: the column '{name}' has the shape {values.shape}, but needs one dimension")
        if isinstance(name, Real) and keyword != "solutions":
            raise InputError(f"{keyword}: the column {name} has no name; name each column after what it holds")
        names.append(f"'{name}" if isinstance(name, Real) else str(name))  # The apostrophe makes a header text.
        columns.append(cells_of(column))
    lengths = sorted({len(column) for column in columns})
    if len(lengths) > 1:
        raise InputError(f"{keyword}: the columns have different lengths, {lengths[0]} and {lengths[-1]}")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([names, *zip(*columns)])
    return text.getvalue().encode()


class CommandLine:
    def __init__(self, name: str) -> None:
        self.call = core.Call()
        self.name = name
        self.files: list[str] = []
        self.options: list[str] = []
        self.quantiles: list[FrozenQuantile] = []  # The engine only borrows them.
        self.texts = 0

    def hold(self, name: str, content: bytes) -> str:
        # A folder that does not exist has no tables beside the model.
        self.call.hold(f"<python>/{name}", content)
        return f"<python>/{name}"

    def model_word(self, model: Path) -> str:
        if not is_path(model):
            raise InputError(f"expected a model's path or text, but found a {type(model).__name__}")
        if not isinstance(model, str) or not re.search(r"[\n;]|^\s*[<{]", model) or os.path.exists(model):
            return os.fspath(model)
        self.texts += 1
        suffix = ".xml" if model.lstrip().startswith("<") else ""
        return self.hold(f"model{self.texts if self.texts > 1 else ''}{suffix}", model.encode())

    def table_word(self, table: Any, keyword: str) -> str:
        return os.fspath(table) if is_path(table) else self.hold(keyword, table_text(table, keyword))

    def add(self, keyword: str, value: Any) -> None:
        flag = "-n" if keyword == "n" else "--" + keyword.replace("_", "-")
        if value is True:
            self.options.append(flag)
        elif value is not None and value is not False:
            words = [word_of(each) for each in items_of(value)]
            for word in words if keyword in REPEATED else [SEPARATORS.get(keyword, ",").join(words)]:
                self.options += [flag, word]

    def add_props(self, props: Any) -> None:
        if isinstance(props, Mapping):
            if any('"' in str(label) for label in props):
                raise InputError("props: a label cannot hold a double quote")
            self.add("prop", [f'"{label}": {text}' for label, text in props.items()])
        elif isinstance(props, os.PathLike) or (isinstance(props, str) and ("[" not in props or os.path.exists(props))):
            self.add("props", props)
        else:
            self.add("prop", props)

    def add_params(self, params: Any, seed: int) -> None:
        if not isinstance(params, Mapping):
            return self.add("params", self.table_word(params, "params"))
        for name, given in params.items():
            if isinstance(given, (Frozen, RandomVariable)):
                self.quantiles.append(FrozenQuantile(given, name, seed))
                self.call.add_distribution(name, self.quantiles[-1].description, self.quantiles[-1])
            elif isinstance(given, (Distribution, str, Real)):
                self.add("param", f"{name}={word_of(given)}")
            else:
                raise InputError(f"params: '{name}' is a {type(given).__name__}; give a distribution or a number, "
                                 "and your own draws as samples=")

    def add_keywords(self, keywords: Mapping[str, Any]) -> None:
        for keyword, value in keywords.items():
            if value is None:
                continue
            if keyword == "props":
                self.add_props(value)
            elif keyword in ("params", "param") and (keyword == "params" or isinstance(value, Mapping)):
                self.add_params(value, 1 if keywords.get("seed") is None else keywords["seed"])
            elif keyword == "samples" and isinstance(value, (list, tuple)):
                for number, table in enumerate(value, 1):
                    self.add(keyword, self.table_word(table, f"samples{number}"))
            elif keyword in ("samples", "directions", "initial"):
                self.add(keyword, self.table_word(value, keyword))
            elif keyword == "against":
                for model in items_of(value):
                    self.add(keyword, self.model_word(model))
            elif keyword == "const" and isinstance(value, Mapping):
                for name, values in value.items():
                    self.add(keyword, f"{name}={','.join(map(word_of, items_of(values)))}")
            else:
                self.add(keyword, value)

    def finish(self) -> core.Call:
        files = [os.path.join(".", file) if file.startswith("-") else file for file in self.files]
        words, has_out = [self.name, *files, *self.options], "--out" in self.options
        shown = words + [word for each in self.quantiles for word in ("--param", f"{each.name}={each.description}")]
        if self.name == "solve" and not has_out:
            words += ["--out", "unused.csv"]
        self.call.set_arguments(list(map(os.fsencode, words)), list(map(os.fsencode, shown)), has_out)
        return self.call
