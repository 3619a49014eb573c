package tables

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/nifti"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
)

// head is a grid of 2 × 2 × 3 mm voxels, mirrored in x, on which images are painted.
type head struct {
	t   *testing.T
	dir string
}

var (
	headSize   = [3]int{24, 20, 12}
	headAffine = voxel.Affine{{-2, 0, 0, 30}, {0, 2, 0, -12}, {0, 0, 3, -15}}
)

// paint writes an image of a function of the distance from the origin, and returns its path.
func (h head) paint(name string, value func(distance float64) float64) string {
	values := make([]float64, headSize[0]*headSize[1]*headSize[2])
	for i := range values {
		place := headAffine.Apply([3]float64{float64(i % headSize[0]), float64(i / headSize[0] % headSize[1]), float64(i / headSize[0] / headSize[1])})
		values[i] = value(floats.Norm(place[:], 2))
	}
	var file bytes.Buffer
	if err := nifti.Write(&file, voxel.New(headSize, headAffine, values)); err != nil {
		h.t.Fatal(err)
	}
	return check.Write(h.t, h.dir, name, file.Bytes())
}

func ball(radius, inside, outside float64) func(float64) float64 {
	return func(distance float64) float64 {
		if distance <= radius {
			return inside
		}
		return outside
	}
}

// load returns a study of the whole head, with more keys for [mesh], whose tumour is a ball of 4 mm.
func (h head) load(keys string) (*Study, error) {
	mask, start := h.paint("mask.nii.gz", ball(100, 3, 0)), h.paint("start.nii.gz", ball(4, 0.5, 0))
	return loadText(edited(h.t, `"square.msh"`, quote(mask)+"\n"+keys, "center = [0, 0]\nradius = 2\nsharpness = 2", "file = "+quote(start),
		"[time]", "[time]\nscheme = 'split'"))
}

func TestScansReturnToTheirGrid(t *testing.T) {
	h := head{t, t.TempDir()}
	check.Warnings(t)
	path := h.paint("scan.nii.gz", func(distance float64) float64 { return max(0, 1-distance/8) })
	scanned := check.Must(nifti.Parse(check.Must(os.ReadFile(path)), nil))
	for keys, measure := range map[string]float64{"": 12, "margin = 6": 12, "slice = 6\naxis = 1\nmargin = 6": 6} {
		s := check.Must(h.load(keys))
		scan := check.Must(s.ReadScan(2.25, path))
		image := scan.Image
		var file bytes.Buffer
		if err := image.Write(&file, image.Sample(scan.Values)); err != nil {
			t.Fatal(err)
		}
		written := check.Must(nifti.Parse(file.Bytes(), nil))
		if written.Size() != headSize || written.Affine != headAffine || math.Abs(image.Measure-measure) > 1e-9 || image.Raster != s.Baseline.Image.Raster {
			t.Errorf("%q: voxels of measure %g on the grid %v, %v", keys, image.Measure, written.Shape, written.Affine)
		}
		for i := range written.Len() {
			want := scanned.At(i)
			if strings.HasPrefix(keys, "slice") && i/headSize[0]%headSize[1] != 6 {
				want = 0
			}
			if math.Abs(written.At(i)-want) > 1e-6 {
				t.Fatalf("%q: voxel %d is %g, want %g", keys, i, written.At(i), want)
			}
		}
	}
}

func TestMarginCropsAroundTheInitialTumour(t *testing.T) {
	h := head{t, t.TempDir()}
	log := check.Warnings(t)
	whole, s := check.Must(h.load("")), check.Must(h.load("margin = 5"))
	// Meshing only a box around the tumour changes nothing.
	want := whole.Domain.Crop(tumourNodes(whole.Problem.Initial), 5)
	m := s.Problem.Mesh
	if err := m.Validate(); err != nil || !slices.Equal(m.Points, want.Mesh.Points) || !slices.Equal(m.Cells, want.Mesh.Cells) || !slices.Equal(s.Cut, want.Cut) {
		t.Errorf("%d nodes, want %d (%v)", m.NumNodes(), want.Mesh.NumNodes(), err)
	}
	onBoundary := m.BoundaryFacets()
	for node := range m.NumNodes() {
		distance, isCut := floats.Norm(m.Point(node), 2), slices.Contains(s.Cut, int32(node))
		if distance > 4+5+4.2 || isCut && distance < 7 || isCut != slices.Contains(onBoundary, int32(node)) || s.Problem.Initial[node] != ball(4, 0.5, 0)(distance) {
			t.Fatalf("node %d lies %g from the centre, is cut: %v, and starts at %g", node, distance, isCut, s.Problem.Initial[node])
		}
	}
	log.Reset()
	size, outside := check.Must(s.ReadScan(1, h.paint("grown.nii.gz", ball(14, 1, 0)))).Image.Size()
	if inside := 12 * float64(m.NumNodes()); math.Abs(size-outside-inside) > 1e-6 || math.Abs(size/(4.19*14*14*14)-1) > 0.03 ||
		!strings.Contains(log.String(), "raise margin") {
		t.Errorf("%g of %g is outside, and the log is %q", outside, size, log)
	}
}

func TestACroppedMeshFileKeepsItsNumbering(t *testing.T) {
	dir := check.Shared(t, "reference/treated")
	text := check.Edited(t, dir+"/study.toml", `"mesh.msh"`, quote(dir+"/mesh.msh")+"\nmargin = 8", `"initial.npy"`, quote(dir+"/initial.npy"))
	whole, s := check.Must(Load(dir+"/study.toml")), check.Must(loadText(text))
	want, got := check.Must(whole.ReadScan(20, dir+"/scan_day20.npy")), check.Must(s.ReadScan(20, dir+"/scan_day20.npy"))
	for node, value := range s.NodeField(got.Values) {
		if !math.IsNaN(value) && value != want.Values[node] {
			t.Fatalf("node %d is %g, want %g", node, value, want.Values[node])
		}
	}
	if len(got.Values) >= len(want.Values) || len(s.Cut) == 0 {
		t.Errorf("%d of %d nodes are kept, and %d cut", len(got.Values), len(want.Values), len(s.Cut))
	}
}

func TestAMeshThatCannotFitIsNotBuilt(t *testing.T) {
	for _, keys := range []string{"resolution = 0.01", "resolution = 0.01\nmargin = 5", "resolution = 1e-30"} {
		_, err := head{t, t.TempDir()}.load(keys)
		check.Refused(t, err, "line 4", "nodes or so needs about", "raise resolution")
	}
}

func TestScansThatAreNoDensities(t *testing.T) {
	h := head{t, t.TempDir()}
	check.Warnings(t)
	s := check.Must(h.load(""))
	for want, values := range map[string][2]float64{
		"from 0 to 80": {80, 0}, "full_scale": {50970, 0}, "raw ADC map": {3000, 800}, "from 0.8 to 3": {3, 0.8}, "from 0.0008 to 0.003": {3e-3, 8e-4},
	} {
		_, err := s.ReadScan(1, h.paint("scan.nii.gz", ball(6, values[0], values[1])))
		check.Refused(t, err, "scan.nii.gz", want)
	}
	// Noise is taken, even when the study understates it a hundredfold, and so is a tumour that is everywhere or nowhere.
	random := rand.New(rand.NewPCG(3, 4))
	for _, deviation := range []float64{0, 0.02, 0.2, 2} {
		for _, outside := range []float64{0, 1} {
			noisy := func(distance float64) float64 { return ball(6, 1, outside)(distance) + deviation*random.NormFloat64() }
			if _, err := s.ReadScan(1, h.paint("scan.nii.gz", noisy)); err != nil {
				t.Errorf("noise of %g: %v", deviation, err)
			}
		}
	}
}

func TestDaysThatTakeNoScan(t *testing.T) {
	s := check.Must(loadText(subject(t)))
	for day, want := range map[float64]string{-1: "before day 0", 0: "when the model starts", 2.3: "has a scan already", math.Inf(1): "not a finite"} {
		_, err := s.ReadScan(day, "testdata/visits.csv#late")
		check.Refused(t, err, want)
	}
}

func TestAStudyFromAPatientsRecord(t *testing.T) {
	h := head{t, t.TempDir()}
	log := check.Warnings(t)
	h.paint("mask.nii.gz", ball(100, 255, 0))
	h.paint("adc.nii.gz", ball(9, 1.2, 0.8))
	h.paint("small.nii.gz", ball(3, 1, 0))
	h.paint("large.nii.gz", ball(9, 1, 0))
	const record = `{"%smask": "{$image_dir}/mask.nii.gz", "visits": [
		{"time": "2025-03-03T09:30:00", "adc": "{$image_dir}/adc.nii.gz", "roi_enhance": "small.nii.gz" %s},
		{"time": "2025-04-02T21:30:00", "adc": "{$image_dir}/adc.nii.gz", "roi_enhance": "large.nii.gz"}] %s}`
	t.Chdir(h.dir)
	for organ, more := range map[string][2]string{
		"brain":  {`, "roi_nonenhance": "large.nii.gz"`, `, "radiotherapy": [{"time": "2025-03-10T09:30:00", "dose": 180, "units": "cGy"}]`},
		"breast": {"", `, "chemotherapy": [{"time": "2025-03-02T09:30:00", "dose": 60, "type": "paclitaxel"}]`},
	} {
		check.Write(t, ".", "record.json", fmt.Sprintf(record, organ, more[0], more[1]))
		text := check.Must(PatientStarter("study", "record.json", 0))
		s := check.Must(parse("study.toml", text, &formats.Files{Dir: filepath.Join(h.dir, "study")}))
		p, densities := s.Problem, slices.Compact(slices.Sorted(slices.Values(s.Baseline.Image.Values)))
		want, treated := []float64{0, 0.6}, len(p.Drugs) == 1 && p.Drugs[0].Doses[0].Day == -1
		if organ == "brain" {
			want, treated = []float64{0, 0.16, 0.6}, p.Radiotherapy.Doses[0] == fem.Dose{Day: 7, Amount: 1.8}
		}
		_, outside := s.Visits[1].Image.Size()
		if !floats.EqualApprox(densities, want, 1e-6) || !treated || s.Visits[1].Day != 30.5 || p.Seed == nil || s.Visits[1].Outlines[study.ROI] == nil || outside != 0 || s.RegionNames[1] != organ ||
			s.Candidates[len(s.Candidates)-s.Remaining-1] < 30.5+s.LeastGap || log.Len() > 0 {
			t.Errorf("%s: densities %g, %g outside, and the log %q, from\n%s", organ, densities, outside, log, text)
		}
	}
	check.Write(t, ".", "record.json", fmt.Sprintf(record, "brain", `, "roi_nonenhance": "absent.nii"`, ""))
	_, err := PatientStarter("study", "record.json", 0)
	check.Refused(t, err, "record.json: visit 1: absent.nii: no such file")
}

func TestThePatientsSizes(t *testing.T) {
	if testing.Short() {
		t.Skip("it meshes a whole brain")
	}
	log := check.Warnings(t)
	s := check.Must(loadText(string(check.Must(PatientStarter(".", check.Shared(t, "reference/patient/record.json"), 0)))))
	if strings.Count(log.String(), "\n") == 1 && strings.Contains(log.String(), "name no drug") {
		log.Reset()
	}
	for i, want := range []float64{4518.5, 5797.6, 1310.1, 5125.9, 13454.2, 48743.9, 117554.9} {
		scan := s.Visits[i]
		if size, outside := scan.Image.Size(); math.Abs(size-want) > 0.06 || outside > 0.01*size || log.Len() > 0 {
			t.Errorf("day %g: the size is %g, with %g outside; want %g. The log is %q", scan.Day, size, outside, want, log)
		}
	}
}
