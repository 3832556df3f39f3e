"""Solves a task of peers.py with stormpy 2, in a process of its own. It uses Storm as SLURF does: the chain is built
once with its parameters, reduced by bisimulation, and instantiated for each sample."""

import importlib
import json
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

storm, pars, dft = (importlib.import_module(name) for name in ("stormpy", "stormpy.pars", "stormpy.dft"))


def build(task: dict[str, Any], constants: dict[str, str], number: Any) -> tuple[Any, Any]:
    text = ";".join(task["properties"])
    if task["model"].endswith((".dft", ".json")):
        load = dft.load_dft_galileo_file if task["model"].endswith(".dft") else dft.load_dft_json_file
        tree = dft.prepare_for_analysis(load[number](task["model"]))
        properties = storm.parse_properties(text)
        chain = dft.build_model(tree, symmetries=tree.symmetries())
        if chain.model_type != storm.models.ModelType.CTMC:
            merging = storm.transformations.EliminationLabelBehavior.MERGE_LABELS
            chain = storm.transformations.eliminate_non_markovian_chains(chain, properties, merging)[0]
            chain = chain.convert_to_ctmc()
    else:
        program = storm.parse_prism_program(task["model"], prism_compatibility=True)
        values = ",".join(f"{name}={value}" for name, value in constants.items())
        program, properties = storm.instantiate_constants(program, values, storm.parse_properties(text, program))
        chain = storm.build_model[number](program, properties)
    return storm.transformations.perform_bisimulation(chain, properties), properties


def instances_of(task: dict[str, Any]) -> Callable[[dict[str, str]], tuple[Any, Any]]:
    """Gives a sample's chain and the properties. Where Storm cannot keep the parameters, it builds each chain anew."""
    def anew(sample: dict[str, str]) -> tuple[Any, Any]:
        return build(task, task["constants"] | sample, float)

    if not task["samples"][0]:
        return anew
    try:
        chain, properties = build(task, task["constants"], storm.RationalFunction)
    except RuntimeError:
        if task["model"].endswith((".dft", ".json")):
            raise
        return anew
    parameters, instantiator = chain.collect_all_parameters(), pars.ModelInstantiator(chain)
    return lambda sample: (instantiator.instantiate(
        {each: storm.RationalFunctionCoefficient(float(sample[each.name])) for each in parameters}), properties)


def main() -> None:
    task = json.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))
    start = time.monotonic()
    instance_of = instances_of(task)
    building = time.monotonic() - start
    seconds: list[float] = []
    values: list[list[float]] = []
    for sample in task["samples"]:
        start = time.monotonic()
        chain, properties = instance_of(sample)
        values.append([float(storm.model_checking(chain, each, only_initial_states=True).get_value(chain.initial_states[0]))
                       for each in properties])
        seconds.append(time.monotonic() - start)
        if sum(seconds) > task["patience"]:
            break
    Path(sys.argv[2]).write_text(json.dumps({"build": building, "seconds": seconds, "values": values}), encoding="utf-8")


if __name__ == "__main__":
    main()
