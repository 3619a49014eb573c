"""Solves a treated tumour on voxels by the split scheme, and differentiates it with PyTorch."""

import json
import math
import sys
import time
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

FIRST_CUTS = [1 / 16, 1 / 8, 1 / 4, 1 / 2, 3 / 4, 1, 1.5, 2]
EULER_REACH = 1.7


class Voxels:
    """The lumped Laplacian of a mesh, on the flattened box around it."""

    def __init__(self, points: np.ndarray, cells: np.ndarray) -> None:
        edges = points[cells[:, 1:]] - points[cells[:, :1]]
        volumes = np.abs(np.linalg.det(edges)) / 6
        duals = np.linalg.inv(edges).transpose(0, 2, 1)
        gradients = np.concatenate([-duals.sum(1, keepdims=True), duals], 1)
        stiffness = volumes[:, None, None] * gradients @ gradients.transpose(0, 2, 1)
        voxels = np.rint((points - points.min(0)) / np.abs(edges).max((0, 1))).astype(np.int64)
        shape = voxels.max(0) + 1
        self.strides = [1, int(shape[0]), int(shape[0] * shape[1])]
        self.size, self.places = int(shape.prod()), voxels @ self.strides
        corners = self.places[cells]
        mass = np.bincount(corners.ravel(), volumes.repeat(4) / 4, self.size)
        inverse = np.divide(1, mass, out=np.zeros(self.size), where=mass > 0)
        self.mass, self.weights = torch.tensor(mass).float(), []
        diagonal = np.zeros(self.size)
        for stride in self.strides:
            cell, i, j = np.nonzero(corners[:, None, :] - corners[:, :, None] == stride)
            coupling = np.bincount(corners[cell, i], -stiffness[cell, i, j], self.size)
            for shift, weight in (-stride, coupling * inverse), (stride, np.roll(coupling, stride) * inverse):
                self.weights.append((shift, torch.tensor(weight).float()))
                diagonal += weight
        self.diagonal, self.eigenvalue = torch.tensor(-diagonal).float(), 2 * diagonal.max()

    def spread(self, nodal: np.ndarray) -> Tensor:
        box = np.zeros(self.size, np.float32)
        box[self.places] = nodal
        return torch.from_numpy(box)

    def laplacian(self, u: Tensor) -> Tensor:
        result = self.diagonal * u
        for shift, weight in self.weights:
            result.addcmul_(weight, u.roll(shift))
        return result

    def diffuse(self, u: Tensor, time_scale: Tensor) -> Tensor:
        """Take one step by the rule of three stages, or by that of four where it is stiffer."""
        def euler(v: Tensor, parts: int) -> Tensor:
            return torch.addcmul(v, time_scale / parts, self.laplacian(v))

        if float(time_scale) * self.eigenvalue <= EULER_REACH:
            return u.lerp(euler(u.lerp(euler(euler(u, 1), 1), 1 / 4), 1), 2 / 3)
        return euler(u.lerp(euler(euler(euler(u, 2), 2), 2), 1 / 3), 2)


class Tumour:
    """One region, radiotherapy and one drug. The unknowns are m, log D, s, log α and the log sensitivity."""

    def __init__(self, problem: dict, voxels: Voxels, initial: np.ndarray) -> None:
        self.problem, self.voxels, self.initial = problem, voxels, voxels.spread(initial)
        step, self.ends = problem["Step"], [0.0]
        for landmark in sorted(problem["Days"] + [cut * step for cut in FIRST_CUTS]):
            count = math.ceil((landmark - self.ends[-1]) / step - 1e-9)
            self.ends += list(np.linspace(self.ends[-1], landmark, count + 1)[1:])

    def kills(self, start: float, end: float) -> list[tuple[float, int, float]]:
        """Return the time, the scalar and the size of each kill. A drug's is one lump from dose to dose."""
        rays, drug = self.problem["Radiotherapy"], self.problem["Drugs"][0]
        alpha, ratio, decay = math.exp(rays["LogAlpha"]["Mean"]), rays["AlphaBetaRatio"], drug["DecayRate"]
        kills = [(d["Day"], 2, alpha * d["Amount"] * (1 + d["Amount"] / ratio))
                 for d in rays["Doses"] if start <= d["Day"] < end]
        cuts = [start] + [d["Day"] for d in drug["Doses"] if start < d["Day"] < end] + [end]
        for a, b in zip(cuts, cuts[1:]):
            level = sum(d["Amount"] * math.exp(decay * (d["Day"] - a)) for d in drug["Doses"] if d["Day"] <= a)
            size = math.exp(drug["LogSensitivity"]["Mean"]) * level / drug["ReferenceDose"] / decay
            if size > 1e-7:
                mean_time = a + 1 / decay - (b - a) / math.expm1(decay * (b - a))
                kills.append((mean_time, 3, -size * math.expm1(decay * (a - b))))
        return sorted(kills)

    def grow(self, u: Tensor, rate: Tensor, factors: Tensor, start: float, end: float) -> Tensor:
        for when, scalar, size in self.kills(start, end) + [(end, 0, 0.0)]:
            if when > start:
                u, start = u / u.lerp(torch.ones(()), torch.exp(rate * (start - when))), when
            if size > 0:
                u = u * torch.exp(-size * factors[scalar])
        return u

    def solve(self, m: Tensor, deviations: Tensor) -> tuple[Tensor, Tensor]:
        """Return the last state, and half the squared norm of all days' whitened states."""
        rate, factors = torch.exp(m + deviations[1]), torch.exp(deviations)
        diffusion = math.exp(self.problem["Regions"][0]["LogDiffusion"]) * factors[0]
        u, grown, cost = self.initial, 0.0, torch.zeros(())
        for start, end in zip(self.ends, self.ends[1:]):
            middle = (start + end) / 2
            u, grown = self.grow(u, rate, factors, grown, middle), middle
            u = self.voxels.diffuse(u, (end - start) * diffusion)
            if end in self.problem["Days"]:
                u, grown = self.grow(u, rate, factors, grown, end), end
                cost = cost + (self.voxels.mass * u * u).sum() / (2 * self.problem["NoiseVariance"])
        return u, cost


def main() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    folder = Path(sys.argv[1])

    def load(name: str) -> np.ndarray:
        return np.load(folder / (name + ".npy"))

    voxels, initial = Voxels(load("points"), load("cells").astype(np.int64)), load("initial")
    tumour = Tumour(json.loads((folder / "problem.json").read_text()), voxels, initial)
    times, states, gradients = [], [], []
    for parameter in load("parameters"):
        m = voxels.spread(parameter[:len(initial)]).requires_grad_()
        deviations = torch.tensor(parameter[len(initial):]).float().requires_grad_()
        start = time.process_time()
        u, cost = tumour.solve(m, deviations)
        in_m, in_deviations = torch.autograd.grad(cost, (m, deviations))
        times.append(time.process_time() - start)
        states.append(u.detach().numpy()[voxels.places])
        gradients.append(np.concatenate([in_m.numpy()[voxels.places], in_deviations.numpy()]).tolist())
    difference = np.linalg.norm(np.array(states) - load("states")) / np.linalg.norm(load("states"))
    print(json.dumps({"seconds": min(times), "difference": float(difference), "gradients": gradients}))


if __name__ == "__main__":
    main()
