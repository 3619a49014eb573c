"""A swallowed drug passes from the gut to the blood, and an enzyme that saturates clears it."""
import numpy as np
from scipy.integrate import odeint

from server import serve

HOURS = [0.5, 1, 2, 4, 8, 12, 24]
DOSE = 100  # mg
HALF_SATURATION = 4  # mg/l


def evaluate(logs: list[float]) -> list[list[float]]:
    """Returns the concentration at each hour, and as a further output its integral, the exposure."""
    absorption, clearance, volume = np.exp(logs)

    def rates(state: list[float], _: float) -> list[float]:
        gut, blood, _exposure = state
        return [-absorption * gut, absorption * gut / volume - clearance * blood / (HALF_SATURATION + blood), blood]

    _, blood, exposure = odeint(rates, [DOSE, 0, 0], [0, *HOURS], rtol=1e-10, atol=1e-10)[1:].T
    return [blood, exposure[-1:]]


serve(evaluate, inputs=3, outputs=[len(HOURS), 1])
