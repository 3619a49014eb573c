"""The concentration after a swallowed dose, at each quarter of an hour of one day."""
from math import exp

from server import serve

HOURS = [quarter / 4 for quarter in range(1, 97)]


def evaluate(logs: list[float]) -> list[list[float]]:
    absorption, elimination, volume = map(exp, logs)
    peak = 400 / volume * absorption / (absorption - elimination)
    return [[peak * (exp(-elimination * hour) - exp(-absorption * hour)) for hour in HOURS]]


serve(evaluate, inputs=3, outputs=[len(HOURS)])
