"""A contaminant is spilt in a winding channel, and carried down it: u' + v·∇u = κΔu, with u(0) = exp(m).

The unknown m has a value at each node of channel.xml. The outputs are u at each well on each day, end to end,
and then the dose that reaches an intake.
"""
import csv
from pathlib import Path
from typing import TypeAlias

import dolfin as df
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from server import serve

HERE = Path(__file__).parent
STEP, STEPS_A_DAY, DAYS = 0.2, 5, 4
DIFFUSION, SPEED = 0.01, 0.25
INTAKE = (1.9, 0.5)
Array: TypeAlias = NDArray[np.float64]

mesh = df.Mesh(str(HERE / "channel.xml"))
space = df.FunctionSpace(mesh, "P", 1)
nodes = df.vertex_to_dof_map(space)  # the study numbers nodes as the mesh file does, and FEniCS otherwise


def matrix(form: object) -> csr_matrix:
    rows, columns, values = df.as_backend_type(df.assemble(form)).mat().getValuesCSR()
    return csr_matrix((values, columns, rows))[nodes][:, nodes]


def reading(x: float, y: float) -> Array:
    """Returns the value of each basis function at a point."""
    cell = df.Cell(mesh, mesh.bounding_box_tree().compute_first_entity_collision(df.Point(x, y)))
    row = np.zeros(len(nodes))
    row[cell.entities(0)] = space.element().evaluate_basis_all(np.array([x, y]), cell.get_vertex_coordinates(), 0)
    return row


u, w, x = df.TrialFunction(space), df.TestFunction(space), df.SpatialCoordinate(mesh)
stream = SPEED * (x[1] + 0.2 * df.sin(2 * df.pi * x[0]) * df.sin(df.pi * x[1]))
flow = df.as_vector([stream.dx(1), -stream.dx(0)])
mass = matrix(u * w * df.dx)
transport = matrix((DIFFUSION * df.dot(df.grad(u), df.grad(w)) + df.dot(flow, df.grad(u)) * w) * df.dx)
implicit = splu((mass + STEP * transport).tocsc())
with open(HERE / "wells.csv") as file:
    wells = np.array([reading(float(row["x"]), float(row["y"])) for row in csv.DictReader(file)])
intake = reading(*INTAKE)


def carry(state: Array) -> list[Array]:
    """Returns both output vectors, which are linear in the initial state."""
    readings, dose = [], 0.0
    for step in range(1, DAYS * STEPS_A_DAY + 1):
        state = implicit.solve(mass @ state)
        dose += STEP * (intake @ state)
        if step % STEPS_A_DAY == 0:
            readings.append(wells @ state)
    return [np.concatenate(readings), np.array([dose])]


def apply_jacobian(output: int, m: ArrayLike, direction: ArrayLike) -> Array:
    return carry(np.exp(m) * direction)[output]


def gradient(output: int, m: ArrayLike, weights: list[float]) -> Array:
    """Runs the transpose of each step of carry, backwards."""
    adjoint = np.zeros(len(nodes))
    for step in range(DAYS * STEPS_A_DAY, 0, -1):
        if output == 1:
            adjoint += STEP * weights[0] * intake
        elif step % STEPS_A_DAY == 0:
            adjoint += np.reshape(weights, (DAYS, -1))[step // STEPS_A_DAY - 1] @ wells
        adjoint = mass @ implicit.solve(adjoint, trans="T")
    return np.asarray(np.exp(m) * adjoint)


serve(lambda m: carry(np.exp(m)), len(nodes), [DAYS * len(wells), 1], gradient, apply_jacobian)
