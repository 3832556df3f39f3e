"""Exact paths of reaction networks, core for core beside rebop, and a forecast."""

import json
import statistics
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path

from .tables import duration, print_heading, print_row, ratio
from .timing import timed

Reaction = tuple[float, list[str], list[str]]  # By mass action. No reactant comes twice.


@dataclass
class Network:
    name: str
    reactions: list[Reaction]
    start: dict[str, int]
    shown: str
    time: float
    paths: int

    def text(self) -> str:
        lines = [f"{' + '.join(used)} => {' + '.join(made)}; {'*'.join([repr(rate), *used])}"
                 for rate, used, made in self.reactions]
        return "\n".join(lines + [f"{name} = {count}" for name, count in self.start.items()])


def epidemic(people: int) -> Network:
    reactions: list[Reaction] = [(0.5 / people, ["S", "I"], ["E", "I"]), (1 / 3, ["E"], ["I"]), (0.2, ["I"], ["R"])]
    return Network(f"SEIR, {people:,} people", reactions, {"S": people - 10, "I": 10}, "R", 200, 100_000_000 // people)


def oscillator() -> Network:
    """Vilar, Kueh, Barkai and Leibler, "Mechanisms of noise-resistance in genetic oscillators", 2002."""
    reactions: list[Reaction] = [(2, ["A", "R"], ["C"]), (1, ["C"], ["R"])]
    for gene, slow, fast, unbinding, translation, messenger_loss, loss in [("A", 50, 500, 50, 50, 10, 1),
                                                                           ("R", 0.01, 50, 100, 5, 0.5, 0.2)]:
        free, bound, messenger = "D" + gene, "B" + gene, "M" + gene
        reactions += [(1, [free, "A"], [bound]), (unbinding, [bound], [free, "A"]), (slow, [free], [free, messenger]),
                      (fast, [bound], [bound, messenger]), (translation, [messenger], [messenger, gene]),
                      (messenger_loss, [messenger], []), (loss, [gene], [])]
    return Network("Vilar's oscillator", reactions, {"DA": 1, "DR": 1}, "R", 200, 256)


def ring_of_towns(towns: int) -> Network:
    reactions: list[Reaction] = []
    for town in range(towns):
        s, e, i, r = (f"{kind}{town}" for kind in "SEIR")
        reactions += [(1e-4, [s, i], [e, i]), (1 / 3, [e], [i]), (0.2, [i], [r]), (0.01, [r], [s]),
                      (0.01, [i], [f"I{(town + 1) % towns}"])]
    return Network(f"{towns} towns in a ring", reactions, {f"S{town}": 5000 for town in range(towns)} | {"I0": 20},
                   "R0", 200, 128)


def print_networks(binary: str, models: Path, python: str, repeats: int) -> None:
    print_heading(["Network", "Reactions", "A path", "Jumps a second", "rebop", "Ratio", "Our mean", "Its mean"])
    with tempfile.TemporaryDirectory() as folder:
        model, task = Path(folder) / "network.ant", Path(folder) / "network.json"
        for network in [epidemic(10_000), epidemic(100_000), oscillator(), ring_of_towns(20)]:
            model.write_text(network.text(), encoding="utf-8")
            task.write_text(json.dumps(asdict(network)), encoding="utf-8")
            runs = [timed([binary, "check", str(model), "--prop", f"R{{{network.shown}}}=? [ I={network.time} ]", "--json",
                           "--simulate", str(network.paths), "--threads", "1"]) for _ in range(repeats)]
            seconds, ours = statistics.median(run.seconds for run in runs), json.loads(runs[0].output)
            script = str(Path(__file__).with_name("rebop_job.py"))
            peer = json.loads(timed([python, script, str(task)]).output) if python else {}
            beside = [duration(peer["seconds"]), ratio(peer["seconds"] * network.paths / seconds)] if peer else ["", ""]
            print_row([network.name, str(len(network.reactions)), duration(seconds / network.paths),
                       f"{ours['methods'][0]['steps'] / seconds / 1e6:.0f} M", *beside,
                       f"{ours['results'][0]['value']:.0f}", f"{peer['mean']:.0f}" if peer else ""])
        forecasts = [timed([binary, "forecast", str(models / "town" / "town.ant"), "--show", "I", "--times", "0:1:160",
                            "--out", f"{folder}/forecast"]) for _ in range(repeats)]
    print(f"\nA forecast for 100,000 people takes {duration(statistics.median(run.seconds for run in forecasts))} "
          f"and {forecasts[0].megabytes:.0f} MB.")
