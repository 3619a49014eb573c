"""A decay with two unknowns. Its arguments name a fault, and a file that says that the fault has happened."""
import math
import os
import signal
import sys
import time

from server import serve

fault, happened = sys.argv[1:]
calls = 0


def evaluate(x: list[float]) -> list[list[float]]:
    global calls
    calls += 1
    if fault == "crashes" and x[0] > 1.5:
        os.kill(os.getpid(), signal.SIGKILL)
    if calls == 40 and not os.path.exists(happened):
        open(happened, "w").close()
        if fault == "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        if fault == "hangs":
            time.sleep(600)
    return [[6 * math.exp(0.3 * x[0] - 0.4 * math.exp(0.5 * x[1]) * day)] for day in (1, 2, 3)]


serve(evaluate, 2, [1, 1, 1])
