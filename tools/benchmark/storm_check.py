"""Checks one property with the defaults of stormpy 2, in a process of its own.

Its arguments are the model, its constants, the property, and a file for the times and the value.
"""

import importlib
import json
import sys
import time
from pathlib import Path

storm = importlib.import_module("stormpy")


def main() -> None:
    path, constants, text, answer = sys.argv[1:]
    start = time.monotonic()
    if path.endswith(".jani"):
        model = storm.parse_jani_model(path)[0]
    else:
        model = storm.parse_prism_program(path, prism_compatibility=True)
    model, properties = storm.instantiate_constants(model, constants, storm.parse_properties(text, model))
    chain = storm.build_model[float](model, properties)
    built = time.monotonic()
    value = storm.model_checking(chain, properties[0], only_initial_states=True).get_value(chain.initial_states[0])
    found = {"building": built - start, "checking": time.monotonic() - built, "value": float(value)}
    Path(answer).write_text(json.dumps(found), encoding="utf-8")


if __name__ == "__main__":
    main()
