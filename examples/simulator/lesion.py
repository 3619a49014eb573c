"""A lesion whose diameter grows exponentially."""
import math

from server import serve

DAYS = range(28, 365, 28)


def evaluate(logs: list[float]) -> list[list[float]]:
    """Returns the diameter on each day, in mm."""
    diameter, rate = map(math.exp, logs)
    return [[diameter * math.exp(rate * day) for day in DAYS]]


serve(evaluate, inputs=2, outputs=[len(DAYS)])
