package formats

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/hdf5"
	"github.com/sboed/sboed/internal/formats/raw"
)

func TestTruncatedMeshesAreRefused(t *testing.T) {
	for _, path := range meshFiles() {
		data := check.Must(os.ReadFile(path))
		// A legacy VTK file has no end mark, so it may lose its later arrays unnoticed.
		_, err := readMesh(check.Write(t, t.TempDir(), "cut", data[:len(data)/3]), "")
		check.Refused(t, err, "cut")
	}
}

func TestClaimedSizesAllocateLittle(t *testing.T) {
	image := check.Must(os.ReadFile("testdata/fields/flipped.nii"))
	withShape := func(n string) string { return string(image[:42]) + n + n + n + string(image[48:]) }
	const vtu = `<VTKFile type="UnstructuredGrid" compressor="vtkZLibDataCompressor"><UnstructuredGrid><Piece NumberOfPoints=`
	patched := func(name string, at int, patch string) string {
		data := check.Must(os.ReadFile("testdata/" + name))
		copy(data[at:], patch)
		return string(data)
	}
	// One block of one byte claims to hold 128 MiB.
	blocks := func(compressor string) string {
		return strings.Replace(vtu, "ZLib", compressor, 1) +
			`"9999999"><Points><DataArray type="Float64" format="binary">AQAAAAAAAAgAAAAAAQAAAAA=</DataArray></Points></Piece></UnstructuredGrid></VTKFile>`
	}
	dir, d := t.TempDir(), check.Must(readMesh("testdata/meshes/gmsh22.msh", ""))
	for content, want := range map[string]string{
		"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n999999999999\n":                                                                                         "limit of 10000000",
		"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 9999999 1 9999999":                                                                                    "cut short",
		"# vtk DataFile\n\nBINARY\nDATASET UNSTRUCTURED_GRID\nCELLS 1 299999999\n":                                                                             "cut short",
		vtu + `"99999999999"/></UnstructuredGrid></VTKFile>`:                                                                                                   "limit of 10000000",
		vtu + `"9999999"><Points><DataArray type="Float64" format="binary">AQAAAP///38AAAAAAQAAAA==</DataArray></Points></Piece></UnstructuredGrid></VTKFile>`: "more than the",
		"\x93NUMPY\x01\x00\x2a\x00{'descr': '<f8', 'shape': (299999999,), }\n":                                                                                 "cut short",
		"\x93NUMPY\x02\x00\xff\xff\xff\xff{":                                                                                                                   "header",
		"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 600 600 600\nencoding: raw\n\n1":                                                                          "cut short",
		"NRRD0004\ntype: uchar\ndimension: 3\nsizes: 600 600 600\nencoding: bz2\n\n1":                                                                          "cut short",
		"NDims = 3\nDimSize = 600 600 600\nElementType = MET_DOUBLE\nElementDataFile = LOCAL\n":                                                                "cut short",
		patched("images/mgh.mgh", 4, "\x00\x00\x02\x00\x00\x00\x02\x00\x00\x00\x02\x00"):                                                                       "cut short",
		patched("arrays/scipy.mat", 160, "\xff\xff\xff\x0f"):                                                                                                   "15 values, but the shape",
		patched("arrays/scipy.mat", 132, "\xff\xff\xff\x7f"):                                                                                                   "cut short",
		"MeshVersionFormatted 2 Dimension 3 Vertices 9999999 1 2 3":                                                                                            "cut short",
		"*NODE\n1\n*ELSET, ELSET=a, GENERATE\n1, 2000000000":                                                                                                   "members of sets",
		blocks("LZ4"):         "cannot hold",
		blocks("LZMA"):        "damaged",
		withShape("\x7f\xff"): "limit of 2147483648",
		withShape("\x02\x00"): "cut short",
	} {
		path := check.Write(t, dir, "claim", content)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := readField(path, d)
		runtime.ReadMemStats(&after)
		check.Refused(t, err, want)
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 1<<20 {
			t.Errorf("%.40q allocated %d bytes", content, allocated)
		}
	}
	sparse := check.Write(t, dir, "sparse", "")
	if err := os.Truncate(sparse, raw.MaxFileBytes+1); err != nil {
		t.Fatal(err)
	}
	_, err := readMesh(sparse, "")
	check.Refused(t, err, "limit of 2147483648")
}

func TestMissingCompanionsAreNamed(t *testing.T) {
	d := check.Must(readMesh("testdata/labels/mesh.xml", ""))
	for name, want := range map[string]string{
		"images/itk.mhd": "itk.raw", "images/teem-detached.nhdr": "teem-detached.raw.gz", "images/pair.hdr": "pair.img",
		"meshes/tetgen-3d.ele": "tetgen-3d.node", "meshes/vtk-ghosts-3d.pvtu": "vtk-ghosts-3d_0.vtu", "fields/steps.pvd": "steps000000.vtu",
	} {
		_, err := readField(check.Write(t, t.TempDir(), filepath.Base(name), check.Must(os.ReadFile("testdata/"+name))), d)
		check.Refused(t, err, filepath.Base(name), want+": no such file", "keep the files together")
	}
	_, err := readMesh(check.Write(t, t.TempDir(), "a.pvd", `<VTKFile type="Collection"><Collection><DataSet file="a.pvd"/></Collection></VTKFile>`), "")
	check.Refused(t, err, "2 deep")
}

func TestOtherFormatsAreRefusedByName(t *testing.T) {
	d := check.Must(readMesh("testdata/labels/mesh.xml", ""))
	for _, c := range [][3]string{
		{"a", strings.Repeat("\x00", 128) + "DICM\x02\x00", "dcm2niix"},
		{"a", "\x5c\x01" + strings.Repeat("\x00", 126) + "DICM\x02\x00", "dcm2niix"},
		{"a", "CDF\x01\x00\x00MINC Version", "mnc2nii"},
		{"a", hdf5.Magic + "minc-2.0", "mnc2nii"},
		{"a", "solid brain\nfacet normal 0 0 1", "STL"},
		{"a.mesh", "MFEM mesh v1.0\n", "MFEM"},
		{"a.raw", "\x00\x01\x02", ".mhd"},
		{"a.xlsx", "PK\x03\x04\x00\x00", "CSV"},
		{"a", `<VTKFile type="ImageData"/>`, "MetaImage"},
		{"a", "NRRD0004\ntype: uchar\ndimension: 2\nsizes: 2 2\nencoding: raw\ndata file: LIST\na\nb\n", "several files"},
	} {
		path := check.Write(t, t.TempDir(), c[0], c[1])
		_, err := readField(path, d)
		check.Refused(t, err, c[2])
	}
}
