"""Distributions of parameters: the engine's own, and those of SciPy."""

import math
import sys
import zlib
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np

from . import _core as core
from ._errors import InputError
from ._numbers import require_plain_numbers


@dataclass(frozen=True)
class Distribution:
    """A distribution as `--param` spells it, such as "normal(0.05, 0.002)". `1 / d` is that of the reciprocal."""

    text: str

    def __post_init__(self) -> None:
        self.quantile(0.5)

    def quantile(self, probability: float) -> float:
        """The value that a draw stays below with this probability."""
        return core.quantile(self.text, probability)

    def __rtruediv__(self, numerator: float) -> "Distribution":
        if numerator != 1:
            raise InputError("only 1 / distribution is supported; scale the distribution's arguments instead")
        return Distribution(self.text[2:] if self.text.startswith("1/") else "1/" + self.text)

    def __str__(self) -> str:
        return self.text


def of_family(family: str, **arguments: float | None) -> Distribution:
    for name, value in arguments.items():
        require_plain_numbers(value, f"{family}: '{name}'")
    given = ", ".join(f"{name}={float(value)!r}" for name, value in arguments.items() if value is not None)
    return Distribution(f"{family}({given})")


def normal(mean: float, std: float, lb: float | None = None, ub: float | None = None) -> Distribution:
    """A normal distribution, truncated to positive values unless `lb` says otherwise."""
    return of_family("normal", mean=mean, std=std, lb=lb, ub=ub)


def uniform(lb: float, ub: float) -> Distribution:
    """A uniform distribution from `lb` to `ub`."""
    return of_family("uniform", lb=lb, ub=ub)


def loguniform(lb: float, ub: float) -> Distribution:
    """A distribution from `lb` to `ub` whose logarithm is uniform."""
    return of_family("loguniform", lb=lb, ub=ub)


def lognormal(*mu_and_sigma: float, mu: float | None = None, sigma: float | None = None, median: float | None = None,
              mean: float | None = None, ef: float | None = None, lb: float | None = None,
              ub: float | None = None) -> Distribution:
    """A lognormal by `mu` and `sigma` of its logarithm, or by its `median` or `mean` and the error factor `ef`."""
    if len(mu_and_sigma) == 2:  # Without their names, the engine refuses what looks like a mean and an error factor.
        Distribution(f"lognormal({float(mu_and_sigma[0])!r}, {float(mu_and_sigma[1])!r})")
    named = {name: value for name, value in dict(mu=mu, sigma=sigma).items() if value is not None}
    if len(mu_and_sigma) > 2:
        raise TypeError("lognormal() takes only mu and sigma without their names")
    return of_family("lognormal", **dict(zip(("mu", "sigma"), mu_and_sigma)), **named, median=median, mean=mean, ef=ef,
                     lb=lb, ub=ub)


def gamma(shape: float, scale: float | None = None, *, rate: float | None = None, lb: float | None = None,
          ub: float | None = None) -> Distribution:
    """A gamma distribution by its `scale` or its `rate`."""
    return of_family("gamma", shape=shape, scale=scale, rate=rate, lb=lb, ub=ub)


def beta(alpha: float, beta: float, lb: float | None = None, ub: float | None = None) -> Distribution:
    """A beta distribution, stretched onto `lb` to `ub`."""
    return of_family("beta", alpha=alpha, beta=beta, lb=lb, ub=ub)


def triangular(lb: float, mode: float, ub: float) -> Distribution:
    """A triangular distribution."""
    return of_family("triangular", lb=lb, mode=mode, ub=ub)


def constant(value: float) -> Distribution:
    """Always the same value."""
    return of_family("constant", value=value)


def events(k: float, exposure: float) -> Distribution:
    """A rate after `k` events in the time `exposure`: the posterior under Jeffreys's prior."""
    return of_family("events", k=k, exposure=exposure)


def trials(k: float, n: float) -> Distribution:
    """A probability after `k` of `n` trials: the posterior under Jeffreys's prior."""
    return of_family("trials", k=k, n=n)


def integers(lb: int, ub: int) -> Distribution:
    """The whole numbers from `lb` to `ub`, each equally likely. An integer constant may have it."""
    return of_family("integers", lb=lb, ub=ub)


def poisson(mean: float, *, lb: float | None = None, ub: float | None = None) -> Distribution:
    """A Poisson distribution. An integer constant may have it."""
    return of_family("poisson", mean=mean, lb=lb, ub=ub)


@runtime_checkable
class Frozen(Protocol):
    """Such as scipy.stats.gamma(2, scale=0.1)."""

    def ppf(self, q: Any, /) -> Any: ...


@runtime_checkable
class RandomVariable(Protocol):
    """Such as scipy.stats.Normal(mu=1, sigma=0.1)."""

    def icdf(self, p: Any, /) -> Any: ...


class FrozenQuantile:
    """The engine draws by calling this with its own uniform numbers. A call to SciPy costs as much as solving a
    small chain, so those that the engine will ask for next are mapped in blocks."""

    MISSES_OF_A_BLOCK = 16  # The engine also asks for a few percentiles.

    def __init__(self, frozen: Frozen | RandomVariable, name: str, seed: int) -> None:
        self.frozen, self.name, self.seed = frozen, name, seed
        self.quantile = frozen.ppf if isinstance(frozen, Frozen) else frozen.icdf
        self.known: dict[float, float] = {}
        self.misses = self.mapped = 0
        self.has_paid = True  # Whether the last block was of use. For a prior, none is.
        self.error: Exception | None = None  # The engine then sees a draw that is no number, and stops.

    @cached_property
    def description(self) -> str:
        """It goes into the job's fingerprint. Only one of SciPy's own families is told by its name and arguments,
        so any other gets a checksum of its quantiles, those far in the tails too."""
        dist = getattr(self.frozen, "dist", None)
        family = str(getattr(dist, "name", ""))
        if dist is None or type(getattr(sys.modules.get("scipy.stats"), family, None)) is not type(dist):
            tails = np.geomspace(1e-9, 1e-3, 32)
            points = np.concatenate([tails, np.linspace(0, 1, 513)[1:-1], 1 - tails])
            checksum = zlib.crc32(np.asarray(self.quantile(points), dtype=float).tobytes())
            return f"{type(dist or self.frozen).__name__} {checksum:08x}"
        named = (f"{name}={value}" for name, value in getattr(self.frozen, "kwds", {}).items())
        return f"scipy.stats.{family}({', '.join([*map(str, getattr(self.frozen, 'args', ())), *named])})"

    def __call__(self, probability: float) -> float:
        if probability in self.known:
            self.has_paid = True
            return self.known[probability]
        try:
            self.misses += 1
            if self.misses % self.MISSES_OF_A_BLOCK == 0 and self.has_paid:
                self.has_paid = False
                first, self.mapped = self.mapped, max(256, 2 * self.mapped)
                uniforms = core.uniform_draws(self.seed, self.name, first, self.mapped)
                self.known.update(zip(uniforms.tolist(), map(float, self.quantile(uniforms))))
            return float(self.quantile(probability))
        except Exception as error:
            self.error = error
            return math.nan
