package formats

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

const (
	byMeshio    = "convert it with: meshio convert IN OUT.vtu"
	byDcm2niix  = "convert its folder with: dcm2niix -z y FOLDER"
	byNibabel   = "convert it with: nib-convert IN OUT.nii.gz"
	byParaView  = "open it in ParaView, and save it as .vtu"
	onlySurface = "it holds a surface, and a 3D mesh needs tetrahedra; fill it with: meshio convert --ascii IN s.stl && tetgen -pqA s.stl, and give s.1.ele"
	noGeometry  = "it holds no voxel size; save its pixels as .npy, and give voxel_size under [mesh]"
)

// foreignFormat is a common format that is not read.
type foreignFormat struct {
	name, remedy string
	marks        string // separated by bars: extensions, or what the file starts with, or after * what it has
}

var foreignFormats = []foreignFormat{
	{"DICOM", byDcm2niix, "*DICM\x02\x00|\x08\x00\x05\x00|.dcm|.ima"},
	{"Philips PAR/REC", byDcm2niix, "# === DATA DESCRIPTION FILE|.rec"},
	{"Bruker ParaVision", "export it from ParaVision as DICOM or NIfTI", "##TITLE=Parameter List"},
	{"AFNI", byNibabel, "*name = DATASET_RANK|.brik|.head"},
	{"MINC", "convert it with: mnc2nii IN OUT.nii", "*MINC Version|.mnc"},
	{"Exodus", byMeshio, "*num_el_blk|.exo|.e"},
	{"netCDF", "save its array as .npy", "CDF\x01|CDF\x02"},
	{"ANSYS Fluent", "convert it with: meshio convert -i ansys IN OUT.vtu; if meshio wrote it for the name .msh, " +
		`it has lost its tags, so write it again with file_format="gmsh22"`, `(0 "|(1 "|(2 2)|(2 3)`},
	{"ANSYS Mechanical", "export it as an Abaqus input file", "*NBLOCK,|*nblock,|.cdb"},
	{"Nastran", byMeshio, "*BEGIN BULK|.bdf|.nas"},
	{"I-DEAS Universal", "convert it with: gmsh IN -save -o OUT.msh", ".unv"},
	{"Netgen", byMeshio, "mesh3d|.vol"},
	{"Gmsh 1", "convert it with: gmsh IN -save -o OUT.msh", "$NOD"},
	{"a Gmsh geometry", "mesh it with: gmsh -3 IN -o OUT.msh", ".geo|.step|.stp|.brep"},
	{"MFEM", "save it from MFEM with Mesh::PrintVTK", "MFEM mesh|MFEM NC mesh"},
	{"COMSOL", "export the mesh from COMSOL as Nastran, and " + byMeshio, "*Created by COMSOL|.mphtxt|.mphbin"},
	{"FEBio", "export the mesh from FEBio Studio as VTK", "*<febio_spec"},
	{"STL", onlySurface, "solid |.stl"},
	{"PLY", onlySurface, "ply\n|ply\r"},
	{"OFF", onlySurface, "OFF\n|OFF\r"},
	{"Wavefront OBJ", onlySurface, ".obj"},
	{"a FreeSurfer or GIFTI surface", "give the label image that it was made from", "\xff\xff\xfe|*<GIFTI"},
	{"TIFF", noGeometry, "II*\x00|MM\x00*"},
	{"PNG or JPEG", noGeometry, "\x89PNG|\xff\xd8\xff"},
	{"a spreadsheet", "save the sheet as CSV", ".xlsx|.xls|.ods"},
	{"R data", "write the vector with write.csv", ".rds|.rdata|.rda"},
	{"a Python pickle or PyTorch file", "save the array with numpy.save", ".pkl|.pickle|.pt|.pth"},
	{"MATLAB version 4, or Octave's own", "save it again with -v7", ".mat"},
	{"bare voxels", "give the header that goes with it: .hdr, .mhd or .nhdr", ".img|.raw|.zraw"},
}

var foreignInHDF5 = []foreignFormat{
	{"Salome MED", byMeshio, "*INFOS_GENERALES"},
	{"MINC", "convert it with: mnc2nii IN OUT.nii", "*minc-2.0"},
	{"Exodus", byMeshio, "*num_el_blk"},
	{"CGNS", byParaView, "*CGNSLibraryVersion|*GridCoordinates"},
	{"VTKHDF", byParaView, "*VTKHDF"},
}

func nameForeign(formats []foreignFormat, start []byte, extension string) error {
	matches := func(mark string) bool {
		if anywhere, ok := strings.CutPrefix(mark, "*"); ok {
			return bytes.Contains(start, []byte(anywhere))
		}
		return mark == extension || mark[0] != '.' && bytes.HasPrefix(start, []byte(mark))
	}
	for _, format := range formats {
		if slices.ContainsFunc(strings.Split(format.marks, "|"), matches) {
			return fmt.Errorf("it is %s, which is not read; %s", format.name, format.remedy)
		}
	}
	return nil
}

func foreignHDF5(data []byte) error {
	return nameForeign(foreignInHDF5, data[:min(len(data), sniffBytes)], "")
}

// foreign names the file's format, if it is a common one that is not read.
func (f *File) foreign() error {
	if f.content().hasArrays { // its extension may be that of an older version
		return nil
	}
	start := raw.Start(f.Data, sniffBytes)
	if err := nameForeign(foreignFormats, start, ""); err != nil {
		return err
	}
	return nameForeign(foreignFormats, text.Narrow(start), f.extension())
}

var (
	errUnknownMesh = errors.New("not in a known format: a mesh is Gmsh, VTK, XDMF, DOLFIN, Medit, Abaqus, TetGen or MATLAB, " +
		"and an image NIfTI, NRRD, MetaImage or MGH")
	errUnknownField = errors.New("not a field in a known format: an image, .npy, .npz, .mat, HDF5, CSV, or data in a mesh file")
)
