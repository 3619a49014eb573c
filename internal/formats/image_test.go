package formats

import (
	"bytes"
	"encoding/binary"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/voxel"
)

func TestImagesInAnyOrientation(t *testing.T) {
	for _, meshName := range []string{"gmsh22.msh", "gmsh22-binary-3d.msh"} {
		d := check.Must(readMesh("testdata/meshes/"+meshName, ""))
		for _, name := range []string{"plain.nii.gz", "flipped.nii", "oblique.nii.gz", "left-handed.nii", "disagreeing.nii.gz"} {
			log := check.Warnings(t)
			checkLinear(t, "testdata/fields/"+name, d, 1e-5) // NIfTI-1 has float32 affines
			if warned := strings.Contains(log.String(), "sform and qform disagree"); warned != (name == "disagreeing.nii.gz") {
				t.Errorf("%s: the log is %q", name, log)
			}
		}
	}
}

func TestImageHeaders(t *testing.T) {
	d := check.Must(readMesh("testdata/meshes/gmsh22.msh", ""))
	// The file is big-endian, of shape 9 × 8 × 7.
	patched := func(at int, patch string) string {
		data := check.Must(os.ReadFile("testdata/fields/flipped.nii"))
		copy(data[at:], patch)
		return check.Write(t, t.TempDir(), "a.nii", data)
	}
	const dim, datatype, codes, sform, magic = 40, 70, 252, 280, 344
	sevenVolumes := patched(dim, "\x00\x04\x00\x09\x00\x08\x00\x01\x00\x07")
	for path, want := range map[string]string{
		sevenVolumes:                               "7 volumes; choose one by adding #0 to #6",
		sevenVolumes + "#6":                        "does not cover the mesh",
		patched(datatype, "\x00\x80"):              "data type 128",
		patched(sform, strings.Repeat("\x00", 16)): "no volume",
		patched(magic, "ni1"):                      "a.img: no such file",
	} {
		_, err := readField(path, d)
		check.Refused(t, err, "a.nii", want)
	}
	log := check.Warnings(t)
	image := check.Must(check.Must(new(Files).Open(patched(codes, "\x00\x00\x00\x00"))).Image())
	if image.Affine.Apply([3]float64{}) != [3]float64{} || !strings.Contains(log.String(), "neither sform nor qform") {
		t.Errorf("affine %v, and the log %q", image.Affine, log)
	}
}

func readImage(files *Files, path string) *voxel.Image {
	return check.Must(check.Must(files.Open(path)).Image())
}

func TestEveryImageFormat(t *testing.T) {
	d, log := check.Must(readMesh("testdata/meshes/gmsh22-binary-3d.msh", "")), check.Warnings(t)
	d.Space.Anatomy = grid.RAS
	for _, path := range append(check.Must(filepath.Glob("testdata/images/*")), "testdata/fields/list-on-0.nrrd#1", "testdata/fields/list-on-2.nrrd#1") {
		if !strings.Contains(path, ".raw") {
			checkLinear(t, path, d, 1e-5)
		}
	}
	if log.Len() > 0 {
		t.Error(log)
	}
	// This is nibabel's affine.
	want := voxel.Affine{{-0.4, 0, 0, 0.4}, {0, 0.45, 0, 0}, {0, 0, 0.5, -1}}
	if image := readImage(new(Files), "testdata/fields/analyze.img"); !near(image.Affine, want) || image.At(1) != 12 || !strings.Contains(log.String(), "left from right") {
		t.Errorf("Analyze: %v, and the log %s", image.Affine, log)
	}
}

func near(a, b voxel.Affine) bool {
	return slices.EqualFunc(a[:], b[:], func(a, b [4]float64) bool {
		return slices.EqualFunc(a[:], b[:], func(x, y float64) bool { return math.Abs(x-y) < 1e-6 })
	})
}

func TestHeadersOfTextImages(t *testing.T) {
	check.Warnings(t)
	const nrrd = "NRRD0005\ntype: unsigned short int\ndimension: 2\nsizes: 2 2\nencoding: text\n"
	const meta = "ObjectType = Image\nNDims = 2\nDimSize = 2 2\nElementType = MET_SHORT\nBinaryData = False\n"
	for header, want := range map[string]voxel.Affine{
		nrrd + "space: LAS\nspace directions: (2,0,0) (0,0,3)\nspace origin: (5, 6, 7)\n\n":      {{-2, 0, 0, -5}, {0, 0, -1, 6}, {0, 3, 0, 7}},
		nrrd + "spacings: 2 3\naxis mins: 10 20\ncenters: cell node\n\n":                         {{2, 0, 0, 11}, {0, 3, 0, 20}, {0, 0, 1, 0}},
		meta + "ElementSize = 2 3\nOrigin = 5 6\nRotation = 0 1 -1 0\nElementDataFile = LOCAL\n": {{0, 3, 0, -5}, {-2, 0, 0, -6}, {0, 0, 1, 0}},
	} {
		for saving, text := range check.Savings(header + "1 2\n3 4\n") {
			if image := readImage(new(Files), check.Write(t, t.TempDir(), "a", text)); !near(image.Affine, want) || image.At(2) != 3 {
				t.Errorf("%q, %s: the affine is %v", header, saving, image.Affine)
			}
		}
	}
}

func TestSegmentsInLayers(t *testing.T) {
	path := check.Write(t, t.TempDir(), "a.seg.nrrd", "NRRD0004\ntype: unsigned char\ndimension: 4\nspace: left-posterior-superior\n"+
		"sizes: 2 2 1 1\nspace directions: none (1,0,0) (0,1,0) (0,0,1)\nkinds: list domain domain domain\nencoding: raw\n"+
		"Segment0_Name:=brain\nSegment0_LabelValue:=1\nSegment0_Layer:=0\nSegment1_Name:=core: dead\nSegment1_LabelValue:=1\nSegment1_Layer:=1\n"+
		"\n\x01\x00\x01\x01")
	image := readImage(new(Files), path+"#1")
	if image.At(0) != 0 || image.At(1) != 1 || !maps.Equal(image.Names, map[int32]string{1: "core: dead"}) {
		t.Errorf("layer 1 is %v, named %v", image.Data, image.Names)
	}
}

func TestBareArraysAsImages(t *testing.T) {
	d, log := check.Must(readMesh("testdata/meshes/gmsh22-binary-3d.msh", "")), check.Warnings(t)
	for _, name := range []string{"image.mat", "image.mat#tumour", "image73.mat", "image.npy"} {
		files := Files{VoxelSize: []float64{0.5, 0.5, 1}}
		for node, value := range check.Must(check.Must(files.Open("testdata/fields/"+name)).Field(d, Interpolate)) {
			if p := d.Mesh.Point(node); math.Abs(value-(1+p[0]+2*p[1]+3*p[2])) > 1e-12 {
				t.Fatalf("%s is %g at %v", name, value, p)
			}
		}
		if check.Must(files.Open("testdata/fields/columns.mat#states@1")).IsImage() || !strings.Contains(log.String(), "where it lies") {
			t.Errorf("a column is an image, or the log is %s", log)
		}
	}
}

func TestPixdimAgainstTheSform(t *testing.T) {
	const pixdim = 80
	var file bytes.Buffer
	unit := voxel.Affine{{-1, 0, 0, 5}, {0, 1, 0, 0}, {0, 0, 1, 0}}
	if err := nifti.Write(&file, voxel.New([3]int{2, 2, 2}, unit, make([]float64, 8))); err != nil {
		t.Fatal(err)
	}
	data := check.Must(raw.Gunzip(file.Bytes()))
	binary.LittleEndian.PutUint32(data[pixdim:], math.Float32bits(2))
	path := check.Write(t, t.TempDir(), "a.nii", data)
	for trust, edge := range map[bool]float64{false: -1, true: -2} {
		log := check.Warnings(t)
		image := readImage(&Files{TrustPixdim: trust}, path)
		if image.Affine[0] != [4]float64{edge, 0, 0, 5} || !strings.Contains(log.String(), "its pixdim gives voxels of [2 1 1]") {
			t.Errorf("with trust %v: %v, and the log %s", trust, image.Affine, log)
		}
		file.Reset()
		if err := nifti.Write(&file, image.WithValues(make([]float64, 8))); trust && (err != nil || !bytes.Equal(check.Must(raw.Gunzip(file.Bytes())), data)) {
			t.Errorf("an image on its grid has another header (%v)", err)
		}
	}
}
