"""The forward problem that the speed benchmark exports for its peers."""

import json
from pathlib import Path

import numpy as np


class Problem:
    """A mesh with its physics, log growth rates to solve for, and our last state for each."""

    def __init__(self, directory: str) -> None:
        def load(name: str) -> np.ndarray:
            return np.load(Path(directory, name + ".npy"))

        self.points = load("points")
        self.cells = load("cells").astype(np.int64)
        self.diffusion = load("diffusion")
        self.initial = load("initial")
        self.parameters = load("parameters")
        self.states = load("states")
        self.step = float(load("time")[0])
        self.steps = int(load("time")[1])

    def report(self, seconds: float, states: np.ndarray) -> None:
        """Print the CPU time for one sample, and how far the first states are from ours."""
        ours = self.states[: len(states)]
        difference = np.linalg.norm(states - ours) / np.linalg.norm(ours)
        print(json.dumps({"seconds": seconds / len(states), "difference": float(difference)}))
