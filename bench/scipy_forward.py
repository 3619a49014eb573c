"""Forward solves in SciPy by our own scheme: one factorisation, and a block of samples."""

import math
import sys
import time

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from problem import Problem

SWEEPS = 2


def assemble(problem: Problem) -> tuple[sparse.csr_matrix, sparse.csr_matrix]:
    """Return the mass and stiffness matrices."""
    corners = problem.points[problem.cells]
    count = corners.shape[1]
    vertices = np.concatenate([np.ones(corners.shape[:2] + (1,)), corners], axis=2)
    volumes = np.abs(np.linalg.det(vertices))[:, None, None] / math.factorial(count - 1)
    gradients = np.linalg.inv(vertices)[:, 1:, :]
    stiffness = problem.diffusion[:, None, None] * volumes * np.einsum("cki,ckj->cij", gradients, gradients)
    mass = volumes * (1 + np.eye(count)) / (count * (count + 1))
    places = np.repeat(problem.cells, count, axis=1).ravel(), np.tile(problem.cells, count).ravel()
    return sparse.csr_matrix((mass.ravel(), places)), sparse.csr_matrix((stiffness.ravel(), places))


def main() -> None:
    problem = Problem(sys.argv[1])
    mass, stiffness = assemble(problem)
    factor = splu(
        (mass + problem.step * stiffness).tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        options={"SymmetricMode": True},
    )
    start = time.process_time()
    rate = problem.step * np.exp(problem.parameters.T)
    history = [np.tile(problem.initial[:, None], rate.shape[1])] * 3
    for _ in range(problem.steps):
        u = 3 * (history[0] - history[1]) + history[2]
        for _ in range(SWEEPS):
            u = factor.solve(mass @ (history[0] + rate * u * (1 - u)))
        history = [u] + history[:2]
    problem.report(time.process_time() - start, history[0].T)


if __name__ == "__main__":
    main()
