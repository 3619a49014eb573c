"""Writes the block of generate.py in further mesh formats.

Also needs Debian's tetgen and python3-{hdf5storage,scipy}.
"""

import os
import subprocess
from pathlib import Path

import dolfin  # type: ignore
import hdf5storage  # type: ignore
import meshio  # type: ignore
import numpy as np
import scipy.io  # type: ignore
import vtk  # type: ignore
from vtk.util.numpy_support import numpy_to_vtk, vtk_to_numpy  # type: ignore

from generate import field, gmsh


def cells_only(path: str, shape: str) -> meshio.Mesh:
    read = meshio.read(path)
    tags = read.cell_data_dict["gmsh:physical"][shape]
    cells = [(shape, read.cells_dict[shape])]
    return meshio.Mesh(read.points, cells, {"u": field(read.points)}, {"region": [tags]})


def with_gmsh() -> None:
    gmsh("meshes/gmsh22-parametric-binary-3d.msh", 3, "-format msh22 -bin -save_parametric")
    gmsh("meshes/gmsh-3d.mesh", 3, "", "Mesh.SaveElementTagType = 2;")
    gmsh("meshes/gmsh-quadratic-3d.mesh", 3, "-order 2", "Mesh.SaveElementTagType = 2;")
    gmsh("meshes/gmsh-quadratic-3d.inp", 3, "-order 2")
    gmsh("meshes/gmsh.inp", 2, "")
    gmsh("meshes/gmsh-quadratic-3d.vtk", 3, "-order 2")
    ball = "Delete Physicals; Delete{Volume{1, 2};} Sphere(9) = {9, 0, 0, 1}; Physical Volume(1) = {9};"
    gmsh("refused/curved.msh", 3, "-order 2 -bin", ball + "Mesh.MeshSizeMin = 1;")


def with_meshio(solid: meshio.Mesh) -> None:
    solid.write("meshes/meshio-binary-3d.msh", "gmsh22")
    solid.write("meshes/meshio41-3d.msh", "gmsh", binary=False)
    solid.write("meshes/medit-3d.meshb")
    cells_only("meshes/gmsh41-quadratic.msh", "triangle6").write("meshes/meshio-quadratic.xdmf", data_format="XML")


def with_tetgen() -> None:
    corners = [(x, y, z) for x in range(3) for y in range(2) for z in range(2)]
    rings = [(1, 2, 4, 3), (5, 6, 8, 7), (9, 10, 12, 11)]
    sides = [(a + s, b + s, b + s + 4, a + s + 4) for s in (0, 4) for a, b in [(1, 2), (2, 4), (4, 3), (3, 1)]]
    lines = ["12 3 0 0"] + [f"{i + 1} {x} {y} {z}" for i, (x, y, z) in enumerate(corners)] + ["11 0"]
    lines += ["1\n4 " + " ".join(map(str, face)) for face in rings + sides]
    Path("block.poly").write_text("\n".join(lines + ["0", "2", "1 .5 .5 .5 1 -1", "2 1.5 .5 .5 2 -1", ""]))
    for name, flags in ("tetgen-3d", "-pAQF"), ("tetgen-quadratic-3d", "-pAQFzo2"):
        subprocess.run(["tetgen", flags, "block.poly"], check=True)
        for extension in "node", "ele":
            os.rename(f"block.1.{extension}", f"meshes/{name}.{extension}")
    for path in Path().glob("block.*"):
        path.unlink()


def with_matlab(solid: meshio.Mesh) -> None:
    cells, tags = solid.cells[0].data + 1.0, solid.cell_data["region"][0]
    hdf5storage.savemat("meshes/matlab73-3d.mat", {"node": solid.points, "elem": np.c_[cells, tags]},
                        store_python_metadata=False)
    scipy.io.savemat("meshes/fieldtrip-3d.mat", {"mesh": {"pos": solid.points, "tet": cells, "tissue": tags}},
                     do_compression=True)


def read_vtu(path: str) -> vtk.vtkUnstructuredGrid:
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()


def write(writer: vtk.vtkAlgorithm, data: vtk.vtkDataSet, path: str) -> None:
    writer.SetInputData(data)
    writer.SetFileName(path)
    writer.Write()


def with_vtk() -> None:
    grid = read_vtu("meshes/meshio-zlib-3d.vtu")
    space, names, marks = vtk.vtkStringArray(), vtk.vtkStringArray(), vtk.vtkBitArray()
    for array, name in (space, "SPACE"), (names, "names"), (marks, "marks"):
        array.SetName(name)
    space.InsertNextValue("LPS")
    for cell in range(grid.GetNumberOfCells()):
        names.InsertNextValue("a b" * 30 * (cell == 1))
        marks.InsertNextValue(cell % 2)
    grid.GetFieldData().AddArray(space)
    grid.GetCellData().AddArray(names)
    grid.GetCellData().AddArray(marks)
    tags = numpy_to_vtk(vtk_to_numpy(grid.GetCellData().GetArray("region")).astype("u1"), deep=True)
    tags.SetName("region")
    grid.GetCellData().SetScalars(tags)
    for name, file_type in ("ascii", 1), ("binary", 2):
        writer = vtk.vtkUnstructuredGridWriter()
        writer.SetFileType(file_type)
        write(writer, grid, f"meshes/vtk-lps-{name}-3d.vtk")
    for name, compressor in ("lz4", 2), ("lzma", 3):
        writer = vtk.vtkXMLUnstructuredGridWriter()
        writer.SetCompressorType(compressor)
        writer.SetBlockSize(512)
        write(writer, grid, f"meshes/vtk-lps-{name}-3d.vtu")

    surface = vtk.vtkGeometryFilter()
    surface.SetInputData(read_vtu("meshes/meshio-ascii.vtu"))
    surface.Update()
    write(vtk.vtkPolyDataWriter(), surface.GetOutput(), "meshes/vtk-poly.vtk")
    write(vtk.vtkXMLPolyDataWriter(), surface.GetOutput(), "meshes/vtk-poly.vtp")

    pieces = vtk.vtkExtractUnstructuredGridPiece()
    pieces.SetInputData(read_vtu("meshes/meshio-zlib-3d.vtu"))
    for writer, name in [
        (vtk.vtkXMLUnstructuredGridWriter(), "vtk-pieces-3d.vtu"),
        (vtk.vtkXMLPUnstructuredGridWriter(), "vtk-ghosts-3d.pvtu"),
    ]:
        writer.SetInputConnection(pieces.GetOutputPort())
        writer.SetNumberOfPieces(3)
        if name.endswith(".pvtu"):
            writer.SetEndPiece(2)
            writer.SetGhostLevel(1)
            writer.SetUseSubdirectory(True)
        writer.SetFileName(f"meshes/{name}")
        writer.Write()


def with_dolfin() -> None:
    mesh = dolfin.Mesh("labels/mesh.xml")
    tags = dolfin.MeshFunction("size_t", mesh, "labels/tags.xml")
    functions = {}
    for name, family, degree in ("p1", "CG", 1), ("p2", "CG", 2), ("dg1", "DG", 1), ("dg0", "DG", 0):
        space = dolfin.FunctionSpace(mesh, family, degree)
        functions[name] = dolfin.Function(space, name="u")
        functions[name].vector()[:] = field(space.tabulate_dof_coordinates())
    with dolfin.XDMFFile("fields/degrees.xdmf") as file:
        for name, function in functions.items():
            file.write_checkpoint(function, name, append=name != "p1")
    with dolfin.HDF5File(mesh.mpi_comm(), "meshes/dolfin.hdf5", "w") as file:
        file.write(mesh, "mesh")
        file.write(dolfin.MeshFunction("size_t", mesh, 1, 7), "boundaries")
        file.write(tags, "tissue")
        for name in "p1", "p2":
            file.write(functions[name], name)
    with dolfin.HDF5File(mesh.mpi_comm(), "refused/function.h5", "w") as file:
        file.write(functions["p1"], "u")
    series = dolfin.File("fields/steps.pvd")
    series << (dolfin.Function(functions["p1"].function_space(), name="u"), 0.0)
    series << (functions["p1"], 0.1 + 0.2)


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    block = cells_only("meshes/gmsh22-binary-3d.msh", "tetra")
    with_gmsh()
    with_meshio(block)
    with_tetgen()
    with_matlab(block)
    with_vtk()
    with_dolfin()
