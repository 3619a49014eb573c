"""Writes the field of generate.py as further images, and as arrays on labels/mesh.xml.

Also needs Debian's plastimatch, which writes with ITK, teem-apps, r-base-core
and python3-{h5py,hdf5storage,pandas,scipy}.
"""

import os
import subprocess
from pathlib import Path

import h5py  # type: ignore
import hdf5storage  # type: ignore
import meshio  # type: ignore
import nibabel  # type: ignore
import numpy as np
import pandas  # type: ignore
import scipy.io  # type: ignore

from generate import field


def run(command: str) -> None:
    subprocess.run(command.split(), check=True, stdout=subprocess.DEVNULL)


def images() -> None:
    source = nibabel.load("fields/oblique.nii.gz")
    values = source.get_fdata().astype("f4")
    for name in "mgh.mgz", "mgh.mgh":
        nibabel.save(nibabel.MGHImage(values, source.affine), f"images/{name}")
    nibabel.save(nibabel.Nifti1Pair(values, source.affine), "images/pair.img")
    nibabel.save(nibabel.Nifti2Pair(values, source.affine), "images/pair2.img.gz")
    analyze = nibabel.Spm2AnalyzeImage(np.arange(24, dtype="i2").reshape(2, 3, 4), None)
    analyze.header.set_zooms((0.4, 0.45, 0.5))
    analyze.header["origin"][:3] = 2, 1, 3
    nibabel.save(analyze, "fields/analyze.img")
    for extension in "nrrd", "mha", "mhd":
        run(f"plastimatch convert --input fields/oblique.nii.gz --output-img images/itk.{extension}")
    save = "teem-unu save -f nrrd -i images/itk.nrrd"
    run(f"{save} -e bzip2 -en big -o images/teem-bzip2.nrrd")
    run(f"{save} -e gzip -o images/teem-detached.nhdr")
    run(f"{save} -e ascii -o images/teem-text.nrrd")
    run(f"{save} -e hex -o images/teem-hex.nrrd")
    for axis, first in (0, "-1 0 0 0"), (2, "0 0 -1 0"):
        run(f"teem-unu axinsert -i images/itk.nrrd -a {axis} -o one.nrrd")
        run(f"teem-unu pad -i one.nrrd -min {first} -max M M M M -b pad -v 0 -o one.nrrd")
        run(f"teem-unu save -f nrrd -e gzip -i one.nrrd -o fields/list-on-{axis}.nrrd")
    os.remove("one.nrrd")


def arrays() -> None:
    points = meshio.read("labels/mesh.xml").points
    u = field(points)
    np.savez_compressed("arrays/numpy.npz", u=u, day=3, name="rat")
    scipy.io.savemat("arrays/scipy.mat", {"u": u, "day": 3, "name": "rat", "notes": np.array([1, "a"], object)})
    scipy.io.savemat("arrays/scipy-struct.mat", {"scan": {"day": 3, "u": u[:, None]}}, do_compression=True)
    scipy.io.savemat("fields/columns.mat", {"states": np.c_[0 * u, u], "other": u})
    hdf5storage.savemat("arrays/matlab73.mat", {"u": u[:, None], "name": "rat"}, store_python_metadata=False)
    block = field(np.moveaxis(np.indices((5, 3, 2)), 0, -1) * [0.5, 0.5, 1])
    scipy.io.savemat("fields/image.mat", {"tumour": block, "day": 3})
    hdf5storage.savemat("fields/image73.mat", {"tumour": block}, store_python_metadata=False)
    np.save("fields/image.npy", block)
    for name, version in ("h5py", "earliest"), ("h5py-latest", "latest"):
        with h5py.File(f"arrays/{name}.h5", "w", libver=version) as file:
            file.create_dataset("scan/u", data=u, shuffle=True, compression="gzip", fletcher32=True)
            file["scan/name"] = "rat"
    pandas.Series(u).to_csv("arrays/pandas.csv")
    pandas.Series(u).to_csv("arrays/pandas-no-index.csv", index=False)
    pandas.DataFrame([u]).to_csv("arrays/pandas-row.csv")
    pandas.DataFrame([u]).to_csv("arrays/pandas-row-no-index.csv", index=False)
    pandas.Series(u).to_csv("arrays/pandas-semicolons.csv.gz", sep=";", decimal=",")
    frame = f"data.frame(x = c{tuple(points[::-1, 0])}, y = c{tuple(points[::-1, 1])}, u = rev(u))"
    subprocess.run(["Rscript", "-e", f"""u <- c{tuple(u)}; setwd("arrays")
        write.csv(u, "r.csv"); write.csv2(u, "r-semicolons.csv"); write.csv(t(u), "r-row.csv")
        write.csv(u, "r-no-names.csv", row.names = FALSE); write.table(u, "r.txt")
        write.table({frame}, "r-frame.txt")"""], check=True)


def matlab_others() -> None:
    """What version 7.3 stores as numbers, though it is none."""
    others = {"label": "abc", "nothing": np.zeros((0, 3)), "scan": {"note": "xyz", "none": np.zeros((0, 0))}}
    scipy.io.savemat("fields/others.mat", {"u": [1.0, 2.0, 3.0], **others})
    hdf5storage.savemat("fields/others73.mat", {"u": np.array([1.0, 2.0, 3.0]), **others}, store_python_metadata=False)
    with h5py.File("fields/others73.mat", "a") as file:  # as MATLAB keeps "text", which hdf5storage cannot write
        file["text"] = np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4")
        file["text"].attrs.update(MATLAB_class=np.bytes_("string"), MATLAB_object_decode=np.int32(3))


def hdf5_features() -> None:
    table = np.arange(900).reshape(300, 3)
    for name, version in ("features", "earliest"), ("latest", "latest"):
        with h5py.File(f"../hdf5/testdata/{name}.h5", "w", libver=version, userblock_size=512) as file:
            file["deep/er/big-endian"] = table.astype(">i2")
            for i in range(20):  # more than one node of the group's index holds
                file[f"many/{i}"] = [float(i)]
            for path, options in {
                "plain/chunks": {"chunks": (7, 2)},  # more than one node's worth, too
                "plain/deflate": {"chunks": (128, 2), "compression": "gzip"},
                "plain/shuffle": {"shuffle": True, "compression": "gzip"},
                "plain/lzf": {"shuffle": True, "compression": "lzf"},
                "plain/fletcher32": {"chunks": (99, 3), "fletcher32": True},
                "plain/cube": {"shape": (10, 9, 10), "chunks": (4, 5, 3)},
                "odd/scaleoffset": {"scaleoffset": 0},
                "odd/growing": {"maxshape": (None, 3)},
            }.items():
                file.create_dataset(path, data=table.astype("u2"), **options)
            file["deep/boolean"] = [True, False, True]
            file.create_dataset("odd/unwritten", (9,), "f8")
            file.create_dataset("odd/gappy", (9,), "f8", chunks=(3,))[:3] = 1
            file["odd/string"] = np.array([b"abc"])
            file["odd/compound"] = np.zeros(2, "i4,f4")
            file["soft"] = h5py.SoftLink("/plain/chunks")
            file["links/external"] = h5py.ExternalLink("other.h5", "/chunks")
            if version == "latest":  # more chunks than one page of their index holds
                file.create_dataset("paged", data=np.arange(1100, dtype="u2"), chunks=(1,))


if __name__ == "__main__":
    os.chdir(Path(__file__).parent)
    for folder in "images", "arrays":
        os.makedirs(folder, exist_ok=True)
    images()
    arrays()
    matlab_others()
    hdf5_features()
