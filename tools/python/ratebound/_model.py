"""A model that is read and built once, so that an optimiser or a sampler can drive it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._chains import Array, real_array
from ._errors import InputError
from ._job import Job, Path
from ._matrices import model_of_matrices
from ._prepared import Prepared, key_of, rows_of

if TYPE_CHECKING:
    import pandas

Values = Mapping[str, Any] | None


class Checked:
    """What Model.check has found. The last axis of `values`, `errors` and `proved` is that of the `measures`."""

    def __init__(self, measures: list[str], numbers: Array) -> None:
        self.measures, self._numbers = measures, numbers

    @property
    def values(self) -> Array:
        """A Boolean is 0 or 1."""
        return self._numbers[..., 0]

    @property
    def errors(self) -> Array:
        return self._numbers[..., 1]

    @property
    def proved(self) -> NDArray[np.bool_]:
        return self._numbers[..., 2] > 0

    @property
    def value(self) -> Any:
        """Of the only measure: a number, or an array in the shape of the parameters' values."""
        if len(self.measures) != 1:
            raise ValueError(f"there are {len(self.measures)} measures; see `values`")
        return self._numbers[..., 0, 0][()]

    def __float__(self) -> float:
        return float(self.value)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.value if len(self.measures) == 1 else self.values, dtype=dtype)

    def __repr__(self) -> str:
        return "\n".join(f"{name}: {self.values[..., r]}" for r, name in enumerate(self.measures))


class Model:
    """See `load`. It can stand for the model in any command.

    Its methods take the values of constants as keywords or as a dict. Those may be arrays, which broadcast, and the
    result then has their shape in front. The first call with new properties, data or names builds what it needs.
    """

    KEPT_QUESTIONS = 16
    OF_THE_MEASURES = ("against", "find", "given", "simulate", "seed", "precision", "partial")
    OF_THE_SOLVER = ("props", "select", "mission", "epsilon", "floor", "method", "no_split", "no_reduce")
    OF_THE_TABLES = ("observe", "start", "ignore", "complete")

    def __init__(self, source: Path | Sequence[Path], options: Mapping[str, Any], size: int | None = None) -> None:
        self._source, self._size = source, size
        self._options = {name: value for name, value in options.items() if value is not None}
        self._questions: dict[Hashable, Prepared] = {}
        self._prepared("info", (), {})

    @classmethod
    def from_matrices(cls, matrices: Mapping[str, Any], initial: ArrayLike, *, labels: Values = None, rewards: Values = None,
                      **options: Any) -> "Model":
        """The chain with Q = beta A + gamma B, for matrices={"beta": A, "gamma": B}. Its state is the variable s, from 0.

        matrices: dense or SciPy sparse. Entry [i, j] is the rate from i to j. Each row sums to 0, or the diagonal is 0.
        initial:  the number of a state, or a distribution.
        labels:   by name, the numbers of some states, or a Boolean for each.
        rewards:  by name, what each state earns per unit of time.
        """
        text, size, own = model_of_matrices(matrices, initial, labels or {}, rewards or {})
        return cls(text, {**own, **options}, size)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_questions": {}}

    def _with_own(self, command: str, keywords: Mapping[str, Any]) -> dict[str, Any]:
        idle = {"info": self.OF_THE_MEASURES, "fit": self.OF_THE_MEASURES + self.OF_THE_SOLVER, "forecast": ("props",)}
        merged = {name: value for name, value in self._options.items() if name not in idle.get(command, ())}
        for name, value in keywords.items():
            if name == "const" and isinstance(value, Mapping) and isinstance(merged.get(name), Mapping):
                merged[name] = {**merged[name], **value}
            elif name == "const" and value is not None and name in merged:
                raise InputError("const: to add to the constants of a loaded model, give both as dicts")
            elif value is not None:
                merged[name] = value
        unused = set() if "data" in merged or "given" in merged else set(self.OF_THE_TABLES) - keywords.keys()
        return {name: value for name, value in merged.items() if name not in unused}

    def _as_rival(self) -> Path | Sequence[Path]:
        if self._options.keys() - {"props", "quiet"}:
            raise InputError("against: a model that is compared shares the options of the job, and can have none itself")
        return self._source

    def _prepared(self, command: str, names: tuple[str, ...], keywords: Mapping[str, Any]) -> Prepared:
        key = (command, names, *((name, key_of(value)) for name, value in keywords.items()))
        prepared = self._questions.get(key)
        if prepared is None or prepared.is_stopped:
            options = self._with_own(command, keywords)
            job = Job(command)
            job.set_model(self._source)
            job.set_keywords(options)
            if len(self._questions) >= self.KEPT_QUESTIONS:
                self._questions.pop(next(iter(self._questions)), None)
            prepared = self._questions[key] = Prepared(job, names, bool(options.get("quiet")))
        return prepared

    def _ask(self, command: str, keywords: Mapping[str, Any], values: Values,
             named: dict[str, Any]) -> tuple[Prepared, Array, tuple[int, ...]]:
        for given in (values, *(named.pop(name) for name in ("const", "params") if hasattr(named.get(name), "items"))):
            named.update(() if given is None else given.items())
        return self._prepared(command, tuple(named), keywords), *rows_of(named)

    def check(self, props: Any = None, values: Values = None, /, **named: Any) -> Checked:
        """The measures, by default those that the model was loaded with."""
        if hasattr(props, "items") and not all(isinstance(each, str) for _, each in props.items()):
            props, values = None, props
        prepared, rows, shape = self._ask("check", {"props": named.pop("props", props)}, values, named)
        numbers = prepared.do("check", len(rows), lambda: prepared.engine.check(rows))
        return Checked(prepared.labels, numbers.reshape(shape + numbers.shape[1:]))

    def log_likelihood(self, data: Any, values: Values = None, /, **named: Any) -> Any:
        """Of a table as for `fit`, with observe=, start=, ignore= and complete=. It is -inf if a row is impossible."""
        keywords = {"data": data, **{name: named.pop(name) for name in self.OF_THE_TABLES if name in named}}
        prepared, rows, shape = self._ask("fit", keywords, values, named)
        return prepared.do("likelihood", len(rows), lambda: prepared.engine.log_likelihoods(rows)).reshape(shape)[()]

    def _listing(self, prepared: Prepared) -> tuple[list[tuple[str, bool]], Array]:
        return prepared.do("states", 1, prepared.engine.states)

    def _spread(self, prepared: Prepared, by_state: Array, otherwise: float) -> Array:
        """A model of matrices keeps their numbering, also where some states cannot be reached."""
        if self._size in (None, by_state.shape[-1]):
            return by_state
        spread = np.full((*by_state.shape[:-1], self._size or 0), otherwise, dtype=float)
        spread[..., self._listing(prepared)[1][:, 0].astype(int)] = by_state
        return spread

    @property
    def states(self) -> "pandas.DataFrame":
        """A row for each state that can be reached, and a column for each variable. All vectors are in this order."""
        import pandas

        if self._size is not None:
            return pandas.DataFrame({"s": range(self._size)})
        fields, values = self._listing(self._prepared("info", (), {}))
        return pandas.DataFrame({name: column.astype(bool if is_bool else int)
                                 for (name, is_bool), column in zip(fields, values.T)})

    def distribution(self, times: ArrayLike, values: Values = None, /, **named: Any) -> Array:
        """The probability of each state at each time. The last axis is that of the states."""
        if "given" in self._options:
            raise InputError("a distribution starts where the model does, so it does not go with given=")
        prepared, rows, shape = self._ask("info", {}, values, named)
        moments = real_array(times, "the times")
        found = prepared.do("distribution", len(rows), lambda: prepared.engine.distributions(rows, moments.ravel()))
        return self._spread(prepared, found.reshape(shape + moments.shape + found.shape[-1:]), 0)

    def _one_vector(self, formula: str, values: Values, named: dict[str, Any], otherwise: float) -> Array:
        whole, rows, shape = self._ask("info", {}, values, named)
        own = self._prepared("check", tuple(named), {"props": formula})
        found = [own.do("vector", 1, lambda: own.engine.vector(row[np.newaxis])) for row in rows]
        states = self._listing(whole)[1]
        if not all(np.array_equal(listing[1], states) for _, listing in found):
            raise InputError("with this measure and these values the chain has other states, as when a rate is 0")
        return self._spread(whole, np.reshape([vector for vector, _ in found], (*shape, len(states))), otherwise)

    def vector(self, prop: str, values: Values = None, /, **named: Any) -> Array:
        """One measure, from each state."""
        return self._one_vector(f"filter(printall, {prop})", values, named, np.nan)

    def stationary(self, values: Values = None, /, **named: Any) -> Array:
        """The probability of each state in the long run."""
        return self._one_vector("S=? [ true ]", values, named, 0)

    def generator(self, values: Values = None, /, **named: Any) -> Any:
        """Q as a SciPy sparse matrix, for one value of each parameter."""
        from scipy import sparse  # type: ignore[import-untyped, unused-ignore]

        prepared, rows, shape = self._ask("info", {}, values, named)
        if shape:
            raise InputError("a generator takes one value for each parameter")
        sources, targets, rates = prepared.do("generator", 1, lambda: prepared.engine.generator(rows))
        states = self._listing(prepared)[1]
        numbers = np.arange(len(states)) if self._size is None else states[:, 0].astype(int)
        size = self._size or len(states)
        return sparse.csr_matrix((rates, (numbers[sources.astype(int)], numbers[targets.astype(int)])), shape=(size, size))


def load(model: Path | Sequence[Path], props: Any = None, *, const: Any = None, **options: Any) -> Model:
    """Reads a model once, with the arguments of `check`. A constant that `const` leaves can get a value in each call."""
    return Model(model, {"props": props, "const": const, **options})
