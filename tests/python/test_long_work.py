"""Work that would take hours can be watched and interrupted."""

import signal
import subprocess
import sys

import pytest

SCRIPT = """
import ratebound, scipy.sparse, scipy.stats
ratebound._work.Progress.FIRST_LINE_AT = 0.3
try:
    {}
except KeyboardInterrupt:
    print(ratebound.stationary([[-1, 1], [1, -1]]).probabilities)
"""


# The line of progress is printed by Python, so it also shows that the engine has released the GIL.
@pytest.mark.parametrize("call", [
    'ratebound.run("models/sir/sir.sm", n=10**6, method="textbook")',
    'ratebound.solve("models/sir/sir.sm", params={"contact": scipy.stats.uniform(0.4, 0.4)}, n=10**6, method="textbook")',
    'ratebound.check("models/hard/ageing.sm", "R=? [ C<=87600 ]", method="textbook")',
    "ratebound.transient(scipy.sparse.diags([1., 1, -1], [1, 1 - 10**5, 0], (10**5, 10**5)), 0, 1e7)",
])
def test_ctrl_c_stops_it_and_leaves_the_engine_usable(call):
    with subprocess.Popen([sys.executable, "-c", SCRIPT.format(call)], stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler)) as child:
        try:
            assert child.stderr.readline().startswith("progress: ")
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "[0.5 0.5]\n"
        finally:
            child.kill()
