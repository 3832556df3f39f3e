"""Fills in the engine's job from keywords. The engine declares the options, and checks their names and values."""

import os
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core as core
from ._distributions import Distribution, Frozen, FrozenQuantile, RandomVariable
from ._errors import Error, InputError
from ._numbers import require_plain_numbers
from ._work import perform

Path = str | os.PathLike[str]


def is_path(value: object) -> bool:
    return isinstance(value, (str, os.PathLike))


def items_of(value: Any) -> list[Any]:
    is_one = is_path(value) or not isinstance(value, Iterable) or (isinstance(value, np.ndarray) and value.ndim == 0)
    return [value] if is_one else list(value)


def engine_value(value: Any) -> bool | int | float | bytes | core.Input:
    if isinstance(value, core.Input):
        return value
    if is_path(value):
        return os.fsencode(value)
    require_plain_numbers(value, "an argument")
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, Integral):
        return int(value) if abs(int(value)) < 2**63 else str(value).encode()
    return float(value) if isinstance(value, Real) else str(value).encode()


def engine_column(column: Any) -> NDArray[np.float64] | list[str]:
    """What is no number becomes text, which is an error only in a column that is read."""
    values = np.asarray(column)
    if values.dtype.kind in "biuf" and not np.ma.is_masked(column):
        return np.ascontiguousarray(values, dtype=np.float64)
    if values.dtype.kind in "mM":
        return [f"{value} (divide by the model's unit of time)" for value in values]
    # With an exponent, no point can be taken for a separator of thousands.
    texts = [f"{value:.16e}" if isinstance(value, (float, bool)) else str(value) for value in values.tolist()]
    return np.where(np.ma.getmask(column), "masked", texts).tolist()  # type: ignore[no-any-return]


def table_input(table: Any, keyword: str) -> Path | core.Input:
    """A path, a DataFrame, or a mapping of names to columns."""
    if isinstance(table, (str, os.PathLike)):
        return table
    if not hasattr(table, "items"):
        raise InputError(f"{keyword}: expected a path, a DataFrame or a dict of arrays, but found a {type(table).__name__}")
    names, columns = [], []
    for name, column in table.items():
        if np.ndim(column) != 1:
            raise InputError(f"{keyword}: the column '{name}' has the shape {np.shape(column)}, but needs one dimension")
        if isinstance(name, Real) and keyword != "solutions":
            raise InputError(f"{keyword}: the column {name} has no name; name each column after what it holds")
        names.append(str(name))
        columns.append(engine_column(column))
    if not columns:
        raise InputError(f"{keyword}: the table has no columns")
    lengths = sorted({len(column) for column in columns})
    if len(lengths) > 1:
        raise InputError(f"{keyword}: the columns have different lengths, {lengths[0]} and {lengths[-1]}")
    return core.Input.table(keyword, names, columns)


class Job:
    def __init__(self, command: str) -> None:
        self.builder = core.JobBuilder(command)
        self.quantiles: list[FrozenQuantile] = []  # The engine only borrows them.
        self.model_texts = 0

    def set(self, option: str, values: Any) -> None:
        self.builder.set(option, [engine_value(each) for each in items_of(values)])

    def model_input(self, model: Any) -> Path | core.Input:
        if hasattr(model, "_as_rival"):
            model = model._as_rival()
        if not isinstance(model, (str, os.PathLike)):
            raise InputError(f"expected a model's path or text, but found a {type(model).__name__}")
        if not isinstance(model, str) or not re.search(r"[\n;]|^\s*[<{]", model) or os.path.exists(model):
            return model
        self.model_texts += 1
        suffix = ".xml" if model.lstrip().startswith("<") else ""
        # A folder that does not exist has no tables beside the model.
        return core.Input(f"<python>/model{self.model_texts if self.model_texts > 1 else ''}{suffix}", model)

    def set_props(self, props: Any) -> None:
        if isinstance(props, Mapping):
            if any('"' in str(label) for label in props):
                raise InputError("props: a label cannot hold a double quote")
            self.set("--prop", [f'"{label}": {text}' for label, text in props.items()])
        elif isinstance(props, os.PathLike) or (isinstance(props, str) and ("[" not in props or os.path.exists(props))):
            self.set("--props", props)
        else:
            self.set("--prop", props)

    def set_params(self, params: Mapping[str, Any], seed: int) -> None:
        for name, given in params.items():
            if isinstance(given, (Frozen, RandomVariable)):
                self.quantiles.append(FrozenQuantile(given, name, seed))
                self.builder.set_quantile(name, self.quantiles[-1].description, self.quantiles[-1])
            elif isinstance(given, (Distribution, str, Real)):
                self.set("--param", f"{name}={float(given) if isinstance(given, Real) else given}")
            else:
                raise InputError(f"params: '{name}' is a {type(given).__name__}; give a distribution or a number, "
                                 "and your own draws as samples=")

    def set_keyword(self, keyword: str, value: Any, seed: int) -> None:
        option = "-n" if keyword == "n" else "--" + keyword.replace("_", "-")
        if keyword == "props":
            self.set_props(value)
        elif keyword in ("params", "param") and isinstance(value, Mapping):
            self.set_params(value, seed)
        elif keyword == "const" and isinstance(value, Mapping):
            for name, values in value.items():
                self.builder.set_constant(name, [engine_value(each) for each in items_of(values)])
        elif keyword in ("every", "at", "profile", "find") and isinstance(value, Mapping):
            between = {"every": " from ", "find": ":"}.get(keyword, ",")
            self.set(option, [f"{name}={between.join(map(str, items_of(each)))}" for name, each in value.items()])
        elif keyword == "observe" and isinstance(value, Mapping):
            self.set(option, [f"{column}={law}" for column, law in value.items()])
        elif keyword == "samples" and isinstance(value, (list, tuple)):
            self.set(option, [table_input(table, f"samples{number}") for number, table in enumerate(value, 1)])
        elif keyword in ("samples", "directions", "initial", "params", "profiles", "data", "given"):
            self.set(option, table_input(value, keyword))
        elif keyword == "against":
            self.set(option, [self.model_input(model) for model in items_of(value)])
        elif keyword == "shard":
            self.set(option, "/".join(map(str, items_of(value))))
        else:
            self.set(option, value)

    def set_model(self, model: Any) -> None:
        inputs = [self.model_input(each) for each in items_of(model)]
        if not inputs:
            raise InputError("expected a model, but the list is empty")
        self.set("MODEL", inputs[:1])
        if len(inputs) > 1:
            self.set("PROPERTIES", inputs[1:])

    def set_keywords(self, keywords: Mapping[str, Any]) -> None:
        for keyword, value in keywords.items():
            if value is not None and value is not False and value is not np.False_:
                self.set_keyword(keyword, value, 1 if keywords.get("seed") is None else keywords["seed"])

    def run(self, keywords: Mapping[str, Any], earlier: core.Findings | None = None) -> core.Findings:
        """`earlier` has the solutions for `region`."""
        self.set_keywords(keywords)
        try:
            return perform(lambda work: self.builder.run(work, earlier), bool(keywords.get("quiet")))
        except Error:
            for quantile in self.quantiles:
                if quantile.error:
                    raise quantile.error from None
            raise
