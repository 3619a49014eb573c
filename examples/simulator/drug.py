"""A swallowed drug passes from the gut to the blood, and is cleared from there, each at its own rate."""
from math import exp

from server import serve

HOURS = [quarter / 4 for quarter in range(1, 97)]
DOSE = 400  # mg


def evaluate(logs: list[float]) -> list[list[float]]:
    """Returns the concentration at each hour, in mg/l, and as a further output its integral, the exposure."""
    absorption, elimination, volume = map(exp, logs)
    scale = DOSE / volume * absorption / (absorption - elimination)
    return [[scale * (exp(-elimination * t) - exp(-absorption * t)) for t in HOURS], [DOSE / (volume * elimination)]]


serve(evaluate, inputs=3, outputs=[len(HOURS), 1])
