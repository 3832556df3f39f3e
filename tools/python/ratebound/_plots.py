"""Results as Matplotlib figures."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._records import Curve, Record

Panel = Callable[[Axes], None]

MOST_PANELS, MOST_REGIONS, MOST_LINES, MOST_BARS = 12, 3, 100, 15
BLUE, ORANGE = "#0072b2", "#d55e00"


class Plotted(NamedTuple):
    """What the figures show of a result."""

    command: str
    fields: Record
    solutions: Any  # None if the command solves no samples.
    curves: list[Curve]
    draws: Any


def plain(text: str) -> str:
    """Matplotlib would read text between dollar signs as a formula."""
    return text.replace("$", r"\$")


def shown_regions(result: Plotted) -> list[Record]:
    regions: list[Record] = result.fields.get("regions", [])
    return regions[::math.ceil(len(regions) / MOST_REGIONS)] if regions else []


def guarantee_text(result: Plotted, region: Record) -> str:
    if "dependence" in result.fields:
        return "no guarantee"
    bound = region.bounds[len(region.bounds) // 2]
    return f"η = {math.floor(1000 * bound.eta + 1e-9) / 1000:g} at β = {bound.beta:g}"


def spans_decades(values: Any) -> bool:
    return bool(np.min(values) > 0 and np.max(values) > 1000 * np.min(values))


def draw_curve(result: Plotted, curve: Curve, ax: Axes) -> None:
    values = result.solutions[:, curve.columns]
    for region in shown_regions(result):
        lower, upper = region.lower[curve.columns], region.upper[curve.columns]
        shade = 0.15 + 0.12 * len(ax.collections)
        if curve.trend == 0:  # Nothing is known between the times.
            ax.vlines(curve.times, lower, upper, linewidth=7, color=BLUE, alpha=shade,
                      label=guarantee_text(result, region))
            continue
        earlier, later = slice(None, -1), slice(1, None)
        lower, upper = (lower[earlier], upper[later]) if curve.trend > 0 else (lower[later], upper[earlier])
        ax.fill_between(np.repeat(curve.times, 2)[1:-1], np.repeat(lower, 2), np.repeat(upper, 2), color=BLUE, alpha=shade,
                        linewidth=0, label=guarantee_text(result, region))
    for marks, style, label in (curve.instants, "dashed", "timed actions"), (curve.changes, "dotted", "a profile changes"):
        for time in marks:
            ax.axvline(time, color="grey", linewidth=0.8, linestyle=style, label=label if time == marks[0] else None)
    times, columns = map(list, zip(*curve.line))
    ax.plot(times, result.solutions[:MOST_LINES, columns].T, color="black", linewidth=0.4, alpha=0.25)
    medians = [result.fields.statistics[r].median for r in columns] if "statistics" in result.fields else None
    if medians:
        ax.plot(times, medians, color=ORANGE, linewidth=2, label="median")
        ax.legend(fontsize="small")
    ax.set(title=plain(curve.name), xlabel=plain(curve.axis))
    # A value of 0 may stand for one below its error. It lies under a logarithmic axis, and does not stretch that.
    medians_with_digits = np.median(values, axis=0)[np.median(values, axis=0) != 0]
    if spans_decades(values) or (len(medians_with_digits) > 0 and spans_decades(medians_with_digits) and values.min() == 0):
        ax.set_yscale("log")


def draw_histogram(result: Plotted, column: int, ax: Axes) -> None:
    values = result.solutions[:, column]
    values = values[np.isfinite(values)]
    is_wide = len(values) > 0 and spans_decades(values)
    # Bins cannot be narrower than the rounding of their edges.
    is_flat = len(values) == 0 or np.ptp(values) <= 1e-12 * np.max(np.abs(values))
    bins: Any = np.geomspace(np.min(values), np.max(values), 30) if is_wide else 1 if is_flat else 30
    ax.hist(values, bins, color=BLUE, alpha=0.6)
    for region in shown_regions(result)[:1]:
        ends = [end for end in (region.lower[column], region.upper[column]) if math.isfinite(end)]
        ax.vlines(ends, *ax.get_ylim(), color=ORANGE, label=guarantee_text(result, region))
        ax.legend(fontsize="small")
    ax.set(xlabel=plain(result.fields.measures[column]), ylabel="samples", xscale="log" if is_wide else "linear")


def draw_bars(title: str, label: str, rows: list[tuple[str, float, float, float]], ax: Axes) -> None:
    """Each row has a name, a value and the ends of its whisker."""
    for place, (_, value, lower, upper) in enumerate(rows[:MOST_BARS]):
        ax.barh(place, value, color=BLUE, alpha=0.6)
        ax.hlines(place, lower, upper, color="black")
    ax.set_yticks(range(len(rows[:MOST_BARS])), [plain(row[0]) for row in rows[:MOST_BARS]])
    ax.invert_yaxis()
    ax.set(title=plain(title), xlabel=label)


def draw_index_curves(result: Plotted, curve: Curve, ax: Axes) -> None:
    times = {result.fields.measures[r]: time for r, time in zip(curve.columns, curve.times)}
    for name in dict.fromkeys(each.parameter for each in result.fields.indices):
        own = sorted((times[each.measure], each.first, *each.first_interval) for each in result.fields.indices
                     if each.parameter == name and each.measure in times)
        x, *shares = np.array(own).reshape(-1, 4).T
        first, lower, upper = np.clip(shares, 0, 1)
        ax.fill_between(x, lower, upper, alpha=0.2, color=ax.plot(x, first, label=plain(name))[0].get_color(), linewidth=0)
    ax.set(title=plain(curve.name), xlabel=plain(curve.axis), ylabel="share of the variance", ylim=(-0.02, 1.02))
    ax.legend(fontsize="small")


def draw_weights(phase: Record, ax: Axes) -> None:
    ax.stairs(phase.weights, np.arange(phase.first, phase.last + 2) - 0.5, fill=True, color=BLUE, alpha=0.6)
    ax.set(title=f"Poisson weights for q·t = {phase.rate * phase.duration:g}", xlabel="ticks", ylabel="weight")


def draw_posterior(estimate: Record, draws: Any, ax: Axes) -> None:
    ax.hist(draws, bins=30, label="posterior")
    ax.axvline(estimate.value, color="black", linestyle="--", label="maximum of the likelihood")
    ax.set(xlabel=plain(estimate.parameter), ylabel="draws")
    ax.legend()


def panels_of(result: Plotted) -> list[Panel]:
    if result.command == "explain":
        return [partial(draw_weights, phase) for phase in result.fields.phases]
    if "results" in result.fields:
        rows = [(each.label, each.value, each.value, each.value) for each in result.fields.results]
        return [partial(draw_bars, "", "value", rows)]
    if result.command == "fit":
        return [partial(draw_posterior, *pair) for pair in zip(result.fields.get("estimates", []), result.draws.T)]
    if result.command == "importance":
        rows = [(each.name, each.criticality.median, each.criticality.p5, each.criticality.p95)
                for each in result.fields.events if each.criticality]
        return [partial(draw_bars, result.fields.measure, "criticality", rows)]
    if result.command == "cutsets":
        rows = [(", ".join(each.events), each.share.median, each.share.p5, each.share.p95) for each in result.fields.cutsets]
        return [partial(draw_bars, result.fields.measure, "share of the top's probability", rows)]
    on_curves = {r for curve in result.curves for r in curve.columns}
    others = [r for r in range(len(result.fields.measures)) if r not in on_curves]
    if result.command != "sensitivity":
        return [*(partial(draw_curve, result, curve) for curve in result.curves),
                *(partial(draw_histogram, result, r) for r in others)]
    panels: list[Panel] = [partial(draw_index_curves, result, curve) for curve in result.curves]
    for name in (result.fields.measures[r] for r in others):
        rows = [(each.parameter, *np.clip([each.first, *each.first_interval], 0, 1))
                for each in result.fields.indices if each.measure == name]
        panels.append(partial(draw_bars, name, "share of the variance", sorted(rows, key=lambda row: -row[1])))
    return panels


def plot_result(result: Plotted, ax: Axes | None) -> Figure:
    panels = panels_of(result)[:MOST_PANELS if ax is None else 1]
    if ax is not None:
        axes = [ax]
    else:
        columns = max(1, min(len(panels), 2))
        rows = max(1, math.ceil(len(panels) / columns))
        figure = plt.figure(figsize=(2 + 4.4 * columns, 3.8 * rows), layout="constrained")
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(max(1, len(panels)))]
    for panel, each in zip(panels, axes):
        panel(each)
    whole: Figure = axes[0].figure.figure
    return whole
