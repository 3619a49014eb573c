"""One forward solve in FEniCS: backward Euler, Newton's method and the default LU."""

import sys
import time

import dolfin as fe
import numpy as np

from problem import Problem


def build_mesh(problem: Problem) -> fe.Mesh:
    dim = problem.points.shape[1]
    mesh, editor = fe.Mesh(), fe.MeshEditor()
    editor.open(mesh, "triangle" if dim == 2 else "tetrahedron", dim, dim)
    editor.init_vertices(len(problem.points))
    editor.init_cells(len(problem.cells))
    for index, point in enumerate(problem.points):
        editor.add_vertex(index, point)
    for index, cell in enumerate(problem.cells):
        editor.add_cell(index, cell)
    editor.close()
    return mesh


def main() -> None:
    fe.set_log_level(fe.LogLevel.ERROR)
    problem = Problem(sys.argv[1])
    mesh = build_mesh(problem)
    space, cell_space = fe.FunctionSpace(mesh, "P", 1), fe.FunctionSpace(mesh, "DG", 0)
    nodes = fe.dof_to_vertex_map(space)
    u, previous, m = fe.Function(space), fe.Function(space), fe.Function(space)
    m.vector()[:] = problem.parameters[0][nodes]
    diffusion = fe.Function(cell_space)
    diffusion.vector()[cell_space.dofmap().entity_dofs(mesh, mesh.topology().dim())] = problem.diffusion

    v = fe.TestFunction(space)
    change = (u - previous) / fe.Constant(problem.step) - fe.exp(m) * u * (1 - u)
    residual = (change * v + diffusion * fe.dot(fe.grad(u), fe.grad(v))) * fe.dx
    solver = fe.NonlinearVariationalSolver(fe.NonlinearVariationalProblem(residual, u, J=fe.derivative(residual, u)))
    solver.parameters["newton_solver"]["relative_tolerance"] = 1e-5  # the paper's

    def march(steps: int) -> None:
        u.vector()[:] = problem.initial[nodes]
        for _ in range(steps):
            previous.assign(u)
            solver.solve()

    march(1)  # compiles the forms
    start = time.process_time()
    march(problem.steps)
    problem.report(time.process_time() - start, np.array([u.compute_vertex_values()]))


if __name__ == "__main__":
    main()
