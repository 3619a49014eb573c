"""Writes the files in this directory, with the programs that users have. The
other scripts here go on from its files.

Every mesh is the block [0, 2] x [0, 1] (x [0, 1]), with tag 1 where x < 1 and
tag 2 elsewhere. Every field is 1 + x + 2y + 3z. Needs Debian's gmsh and
python3-{dolfin,meshio,nibabel,vtk9}.
"""

import os
import subprocess
import tempfile
from pathlib import Path

import dolfin  # type: ignore
import meshio  # type: ignore
import nibabel  # type: ignore
import numpy as np
import vtk  # type: ignore
from numpy.typing import NDArray

GEOMETRY = {
    2: """Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};
          Coherence; Physical Curve("edge", 9) = {1};
          Physical Surface("left half", 1) = {1};
          Physical Surface("right", 2) = {2};""",
    3: """Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};
          Coherence; Physical Surface("wall", 9) = {1};
          Physical Volume("left half", 1) = {1};
          Physical Volume("right", 2) = {2};""",
}


def field(points: NDArray[np.float64]) -> NDArray[np.float64]:
    slopes = np.array([1.0, 2.0, 3.0])[: points.shape[-1]]
    return np.asarray(1 + points @ slopes)


def gmsh(path: str, dim: int, flags: str, script: str = "") -> None:
    with tempfile.NamedTemporaryFile("w", suffix=".geo") as geo:
        geo.write(f"""SetFactory("OpenCASCADE"); {GEOMETRY[dim]} {script}
                      MeshSize{{PointsOf{{Surface{{:}};}}}} = 2;\n""")
        geo.flush()
        command = ["gmsh", f"-{dim}", "-v", "1", geo.name, "-o", path]
        subprocess.run(command + flags.split(), check=True)


def with_gmsh() -> None:
    whole = 'Physical Surface("all", 5) = {1, 2};'
    for version in "22", "41":
        flags = f"-format msh{version}"
        gmsh(f"meshes/gmsh{version}.msh", 2, flags)
        gmsh(f"meshes/gmsh{version}-binary-3d.msh", 3, flags + " -bin")
        gmsh(f"meshes/gmsh{version}-overlap.msh", 2, flags, whole)
    gmsh("meshes/gmsh41-parametric.msh", 2, "-save_all -save_parametric")
    gmsh("meshes/gmsh.vtk", 2, "")
    gmsh("refused/gmsh40.msh", 2, "-format msh40")
    gmsh("meshes/gmsh41-quadratic.msh", 2, "-order 2")
    gmsh("refused/surface.msh", 3, "", "Delete Physicals;"
         "Physical Surface(1) = {1, 3};")
    gmsh("refused/mixed.msh", 2, "", "Recombine Surface{2};")


def tagged(path: str) -> meshio.Mesh:
    """Returns a mesh with cells of two dimensions and an unused first node."""
    read = meshio.read(path)
    points = np.vstack([[9, 9, 9], read.points])
    cells = [(block.type, block.data + 1) for block in read.cells]
    tags = {"region": read.cell_data["gmsh:physical"]}
    return meshio.Mesh(points, cells, {"u": field(points)}, tags)


def with_meshio() -> None:
    flat = tagged("meshes/gmsh22.msh")
    solid = tagged("meshes/gmsh22-binary-3d.msh")
    flat.write("meshes/meshio-ascii.vtu", binary=False)
    flat.write("meshes/meshio-base64.vtu", compression=None)
    solid.write("meshes/meshio-zlib-3d.vtu")
    flat.write("meshes/meshio-lzma.vtu", compression="lzma")
    flat.write("meshes/meshio42.vtk", "vtk42", binary=False)
    solid.write("meshes/meshio42-binary-3d.vtk", "vtk42")
    flat.write("meshes/meshio-inline.xdmf", data_format="XML")
    flat.write("meshes/meshio-binary.xdmf", data_format="Binary")
    solid.write("meshes/meshio-deflate-3d.xdmf")


def with_vtk() -> None:
    reader = vtk.vtkXMLUnstructuredGridReader()
    reader.SetFileName("meshes/meshio-zlib-3d.vtu")
    reader.Update()
    grid = reader.GetOutput()
    grid.GetPoints().GetData().GetRange(-1)  # as ParaView does: adds metadata
    grid.GetPointData().SetActiveScalars("u")
    for name, encode, compress in [
        ("raw", 0, 0), ("raw-zlib", 0, 1), ("base64", 1, 0), ("zlib", 1, 1),
    ]:
        writer = vtk.vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetEncodeAppendedData(encode)
        writer.SetCompressorType(compress)
        writer.SetBlockSize(256)
        writer.SetByteOrder(encode)
        writer.SetHeaderType(32 if compress else 64)
        writer.SetFileName(f"meshes/vtk-appended-{name}-3d.vtu")
        writer.Write()
    for name, file_type in ("ascii", 1), ("binary", 2):
        writer = vtk.vtkUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileType(file_type)
        writer.SetFileName(f"meshes/vtk51-{name}-3d.vtk")
        writer.Write()


def with_dolfin() -> None:
    mesh = dolfin.RectangleMesh(dolfin.Point(0, 0), dolfin.Point(2, 1), 4, 2)
    tags = dolfin.MeshFunction("size_t", mesh, 2)
    tags.array()[:] = 1 + (mesh.coordinates()[mesh.cells(), 0].mean(1) > 1)
    dolfin.File("labels/mesh.xml") << mesh
    dolfin.File("labels/tags.xml") << tags
    dolfin.File("labels/facets.xml") << dolfin.MeshFunction("int", mesh, 1, 0)
    np.save("labels/tags.npy", tags.array())
    np.savetxt("labels/tags.csv", tags.array(), "%d")
    with dolfin.XDMFFile("meshes/dolfin.xdmf") as file:
        file.write(tags)
    with dolfin.XDMFFile("meshes/dolfin-collection.xdmf") as file:
        file.write(mesh)
        collection = dolfin.MeshValueCollection("size_t", mesh, 2)
        collection.assign(tags)
        file.write(collection)
    dolfin.File("meshes/dolfin.pvd", "compressed") << tags
    os.remove("meshes/dolfin.pvd")
    os.rename("meshes/dolfin000000.vtu", "meshes/dolfin.vtu")
    for cell, tag in enumerate(tags.array()):
        mesh.domains().set_marker((cell, tag), 2)
    dolfin.File("meshes/dolfin.xml") << mesh
    subprocess.run(["gzip", "-nkf", "meshes/dolfin.xml"], check=True)

    space = dolfin.FunctionSpace(mesh, "CG", 1)
    u = dolfin.Function(space, name="u")
    u.vector()[:] = field(space.tabulate_dof_coordinates())
    with dolfin.XDMFFile("fields/checkpoint.xdmf") as file:
        file.write_checkpoint(u, "u")
    with dolfin.XDMFFile("fields/series.xdmf") as file:
        file.write(dolfin.Function(space, name="u"), 0.0)
        file.write(u, 2.0)


def with_nibabel() -> None:
    """Writes the field on grids that cover the block, however they lie."""
    turn = nibabel.eulerangles.euler2mat(0.5, 0.2, -0.3)
    axes = {
        "plain": np.eye(3),
        "flipped": np.array([[0, 0, -1], [-1, 0, 0], [0, 1, 0]]),
        "oblique": turn,
        "left-handed": turn @ np.diag([1, 1, -1]),
    }
    shape = (9, 8, 7)
    for name, directions in axes.items():
        linear = directions @ np.diag([0.4, 0.45, 0.5])
        origin = [1, 0.5, 0.5] - linear @ (np.array(shape) - 1) / 2
        affine = nibabel.affines.from_matvec(linear, origin)
        indices = np.moveaxis(np.indices(shape), 0, -1)
        values = field(indices @ linear.T + origin)
        second = name == "left-handed"
        kind = nibabel.Nifti2Image if second else nibabel.Nifti1Image
        order = ">" if name in ("flipped", "left-handed") else "<"
        image = kind(values, None, kind.header_class(endianness=order))
        image.set_data_dtype("i4" if name == "flipped" else "f4")
        if name in ("oblique", "left-handed"):
            image.set_qform(affine, 1)
        else:
            image.set_sform(affine, 1)
        nibabel.save(image, f"fields/{name}.nii" + ".gz" * (order == "<"))
        if name == "plain":
            image.set_qform(np.eye(4), 1)
            nibabel.save(image, "fields/disagreeing.nii.gz")


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    for folder in "meshes", "labels", "fields", "refused":
        os.makedirs(folder, exist_ok=True)
    with_gmsh()
    with_meshio()
    with_vtk()
    with_dolfin()
    with_nibabel()
