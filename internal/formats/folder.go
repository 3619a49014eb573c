package formats

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
)

// foreignFolders go by the folder's extension, or by the name of a file in it.
var foreignFolders = []foreignFormat{
	{"a folder of ADIOS2, as DOLFINx's VTXWriter and adios4dolfinx write", "write XDMF with XDMFFile, or VTK with VTKFile", ".bp|.bp4|.bp5|*/md.idx/"},
	{"a folder of Zarr", "save its array as .npy", ".zarr|*/.zarray/|*/.zgroup/|*/zarr.json/"},
	{"a case of OpenFOAM", "convert it with foamToVTK, and " + byParaView, "*/polyMesh/|*/constant/"},
	{"a folder of Bruker ParaVision", "export it from ParaVision as DICOM or NIfTI", "*/2dseq/|*/acqp/"},
	{"a folder of DICOM", byDcm2niix, "*/DICOMDIR/|*.dcm/|*.DCM/|*.IMA/"},
}

// explainFolder says what a folder holds, which was named in place of a file.
func explainFolder(folder *os.File) error {
	const mostNames = 1000
	names, _ := folder.Readdirnames(mostNames) // without them, the advice is general
	if err := nameForeign(foreignFolders, []byte("/"+strings.Join(names, "/")+"/"), strings.ToLower(filepath.Ext(filepath.Clean(folder.Name())))); err != nil {
		return err
	}
	return errors.New("it is a directory; name a file in it, or if it holds DICOM, " + byDcm2niix)
}
