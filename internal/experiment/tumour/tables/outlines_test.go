package tables

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/study"
)

const clinicRecord = `{"brainmask": "mask.nii.gz", "labels": {"core": [1, 3], "oedema": 2, "cavity": [4]},
	"visits": [{"time": "2025-03-03", "segmentation": "before.nii.gz"}, {"time": "2025-04-02", "segmentation": "after.nii.gz"}],
	"surgery": [{"time": "2025-03-10", "cavity": "after.nii.gz#4"}], "radiotherapy": [{"time": "2025-03-20", "dose": 2}],
	"dose_map": "dose.nii.gz", "white_matter": "white.nii.gz", "t1": "dose.nii.gz"}`

// shells gives the first value within 4 mm, the second within 9 mm, and the third elsewhere.
func shells(inner, outer, rest float64) func(float64) float64 {
	return func(distance float64) float64 { return ball(4, inner, ball(9, outer, rest)(distance))(distance) }
}

// clinic paints the images of clinicRecord in the working directory.
func clinic(t *testing.T) head {
	h := head{t, t.TempDir()}
	t.Chdir(h.dir)
	for name, value := range map[string]func(float64) float64{
		"mask": ball(15, 1, 0), "before": shells(3, 2, 0), "after": shells(4, 2, 0), "dose": shells(60, 30, 0), "white": shells(0, 0.25, 1),
		"small": ball(4, 1, 0), "large": ball(9, 1, 0), "empty": ball(0, 0, 0), "adc": ball(9, 1.2, 0.8),
	} {
		h.paint(name+".nii.gz", value)
	}
	return h
}

// start writes the study of clinicRecord, with pairs of old and new text replaced, and reads it.
func (h head) start(resolution float64, pairs ...string) (*Study, error) {
	check.Write(h.t, ".", "record.json", check.Edited(h.t, check.Write(h.t, ".", "record.json", clinicRecord), pairs...))
	text, err := PatientStarter(".", "record.json", resolution)
	if err != nil {
		return nil, err
	}
	return Load(check.Write(h.t, ".", "study.toml", text))
}

// expect compares a field with a function of the distance from the origin.
func expect(t *testing.T, s *Study, what string, field []float64, want func(float64) float64) {
	t.Helper()
	for node := range s.Domain.Mesh.NumNodes() {
		if distance := floats.Norm(s.Domain.Mesh.Point(node), 2); field == nil || math.Abs(field[node]-want(distance)) > 1e-6 {
			t.Errorf("%s differs %g from the centre, where it should be %g", what, distance, want(distance))
			return
		}
	}
}

func TestAClinicsRecord(t *testing.T) {
	h, log := clinic(t), check.Warnings(t)
	s := check.Must(h.start(0))
	p, before, after := s.Problem, s.Visits[0], s.Visits[1]
	expect(t, s, "the whole", before.Outlines["whole"], shells(1, 1, 0))
	expect(t, s, "the core", before.Outlines["core"], shells(1, 0, 0))
	expect(t, s, "the later whole", after.Outlines["whole"], shells(0, 1, 0))
	expect(t, s, "the empty core", after.Outlines["core"], shells(0, 0, 0))
	expect(t, s, "what is hidden", after.Hidden, shells(1, 0, 0))
	expect(t, s, "the seed", p.Seed.Inside, shells(1, 1, 0))
	expect(t, s, "the cavity", p.Surgeries[0].Cavity, shells(1, 0, 0))
	expect(t, s, "the dose", p.Radiotherapy.Map, shells(1, 0.5, 0))
	expect(t, s, "white matter", p.WhiteMatter.Share, shells(0, 0.25, 1))
	if !slices.Equal(s.Outlines, []Outline{{"whole", 0.2}, {"core", 0.6}}) || before.Day != 0 || before.HasDensity() || before.Hidden != nil ||
		p.Surgeries[0].Day != 7 || s.EstimateNoise || s.Background == nil || log.Len() > 0 {
		t.Errorf("the log is %q, from\n%s", log, s.Text)
	}
	expect(t, s, "a further scan", check.Must(s.ReadScan(40, "before.nii.gz")).Outlines["core"], shells(1, 0, 0))
}

func TestMasksAndADCAmongSegmentations(t *testing.T) {
	h, log := clinic(t), check.Warnings(t)
	later := func(images string) (*Study, study.Scan) {
		s := check.Must(h.start(0, `"segmentation": "after.nii.gz"`, images))
		return s, s.Visits[1]
	}
	s, scan := later(`"roi_enhance": "small.nii.gz", "roi_nonenhance": "before.nii.gz#2"`)
	expect(t, s, "the whole of two masks", scan.Outlines["whole"], shells(1, 1, 0))
	expect(t, s, "their core", scan.Outlines["core"], shells(1, 0, 0))
	if s, scan = later(`"roi_enhance": "empty.nii.gz"`); len(scan.Outlines) != 1 || slices.Max(scan.Outlines["core"]) != 0 {
		t.Errorf("an empty mask of the core gives %d outlines", len(scan.Outlines))
	}
	_, err := s.ReadScan(40, "before.nii.gz")
	check.Refused(t, err, "before.nii.gz", "other outlines than the last visit")
	s, scan = later(`"adc": "adc.nii.gz", "segmentation": "after.nii.gz"`)
	expect(t, s, "the outline of an ADC map", scan.Outlines[study.ROI], shells(0, 1, 0))
	expect(t, s, "its cavity", scan.Hidden, shells(1, 0, 0))
	s, scan = later(`"adc": "adc.nii.gz", "segmentation": "before.nii.gz"`)
	expect(t, s, "its density", scan.Values, shells(0.6, 0.16, 0))
	if !s.EstimateNoise || log.Len() > 0 {
		t.Errorf("the log is %q, from\n%s", log, s.Text)
	}
	if later(`"adc": "adc.nii.gz", "roi_enhance": "before.nii.gz"`); !strings.Contains(log.String(), "labels [2 3], and all of them are taken as one") {
		t.Errorf("merged labels give the log %q", log)
	}
}

// shifted writes a ball of a label on part of another grid, as NRRD with more lines in its header.
func (h head) shifted(name string, centre, radius, edge float64, count int, header string) {
	first, values := centre-edge*float64(count-1)/2, make([]byte, count*count*count)
	for i := range values {
		index := []float64{float64(i % count), float64(i / count % count), float64(i / count / count)}
		if floats.AddConst(-float64(count-1)/2, index); edge*floats.Norm(index, 2) <= radius {
			values[i] = 2
		}
	}
	check.Write(h.t, ".", name, fmt.Sprintf("NRRD0004\ntype: uchar\ndimension: 3\nspace: RAS\nsizes: %d %[1]d %[1]d\nencoding: raw\n"+
		"space directions: (%g,0,0) (0,%[2]g,0) (0,0,%[2]g)\nspace origin: (%g,%g,%[4]g)\n%s\n%s", count, edge, first, first-centre, header, values))
}

func TestAnOutlineKeepsItsVolumeOnAnyGrid(t *testing.T) {
	h, log := clinic(t), check.Warnings(t)
	const radius, segment = 7, "Segment0_Name:=Oedema\nSegment0_LabelValue:=2\n"
	for _, c := range []struct {
		resolution, edge float64
		count            int
		header           string
	}{{0, 0.5, 70, ""}, {1, 1.3, 28, ""}, {4, 1, 40, ""}, {0, 1, 16, segment}, {0, 1, 16, ""}} {
		log.Reset()
		h.shifted("ball.nrrd", 0.3, radius, c.edge, c.count, c.header)
		s := check.Must(h.start(c.resolution, `"after.nii.gz"`, `"ball.nrrd"`, `"oedema": 2`, `"oedema": [2, "oedema"]`))
		scan, isPartial := s.Visits[1], c.count == 16 && c.header == ""
		volume := floats.Dot(s.nodeMeasures(), scan.Outlines["whole"])
		if math.Abs(volume/(4.19*radius*radius*radius)-1) > 0.04 || (scan.Hidden != nil) != isPartial || strings.Contains(log.String(), "not measured") != isPartial {
			t.Errorf("%+v: the volume is %g, and the log %q", c, volume, log)
		}
	}
}

func TestBadRecordsOfAClinic(t *testing.T) {
	h, log := clinic(t), check.Warnings(t)
	h.paint("blurred.nii.gz", shells(1, 0.5, 0))
	h.paint("picture.nii.gz", func(distance float64) float64 { return math.Round(10 * distance) })
	h.shifted("far.nrrd", 24, 3, 1, 60, "")
	const labels = `"labels": {"core": [1, 3], "oedema": 2, "cavity": [4]},`
	for _, c := range [][3]string{
		{"[1, 3]", "[1]", "visit 1: before.nii.gz: it has the unknown labels [3]"},
		{"[1, 3]", "[1, 3, 4]", "labels has 4 twice"},
		{"[1, 3]", "[1.5]", "labels.core must be a list of whole numbers"},
		{`"core"`, `"cor"`, "its keys are core, oedema"},
		{"before.nii", "blurred.nii", "blurred.nii.gz: it is no label image: it has the value 0.5"},
		{"before.nii", "picture.nii", "picture.nii.gz: it is no label image: it has more than"},
		{"white.nii", "dose.nii", "white_matter: dose.nii.gz: its values run from 0 to 60"},
		{`"dose.nii.gz", "white`, `"empty.nii.gz", "white`, "dose_map: empty.nii.gz"},
		{"after.nii.gz#4", "far.nrrd", "surgery 1: far.nrrd: the cavity is not in the tissue"},
		{"after.nii.gz#4", "after.nii.gz#5", "the cavity is empty"},
		{"after.nii.gz#4", "after.nii.gz#hole", `no segment "hole"`},
		{`"after.nii.gz"`, `"far.nrrd"`, "visit 2: far.nrrd: it lies wholly outside the mesh"},
		{`"segmentation": "after.nii.gz"`, `"adc": "adc.nii.gz"`, "visit 2 needs segmentation or roi_enhance"},
	} {
		_, err := h.start(0, c[0], c[1])
		check.Refused(t, err, "record.json", c[2])
	}
	h.shifted("apart.nrrd", 11, 4, 1, 60, "")
	for _, c := range [][3]string{
		{labels, "", "read as BraTS 2024"},
		{`"after.nii.gz"`, `"apart.nrrd"`, "registered to one another"},
		{"2025-03-10", "2025-05-10", "no surgery comes before it"},
	} {
		if _, err := h.start(0, c[0], c[1]); err != nil || !strings.Contains(log.String(), c[2]) {
			t.Errorf("got %v and the log %q, want %q", err, log, c[2])
		}
	}
}

func TestBadStudiesOfOutlines(t *testing.T) {
	h := clinic(t)
	check.Must(h.start(0))
	for _, c := range [][3]string{
		{"unknown = true", "unknown = false", "has outlines, which do not give the density of day 0"},
		{"unknown = true", "unknown = 1", "initial.unknown must be true or false"},
		{"unknown = true", "unknown = true\nradius = 2", "cannot go with initial.unknown"},
		{"2025-03-03 # day 0", "1", "needs a visit on day 0"},
		{"level = 0.6", "level = 0.2", `which the outline "whole" has too`},
		{"level = 0.6", "level = 60", "outlines.core.level is 60"},
		{"[1, 3, 2]", "[2]", `has 1, so the outline "whole" needs it too`},
		{"cavity = [4]", "cavity = [3]", "has 3, which [labels] has too"},
		{"outlines.core", `outlines."../core"`, "only letters"},
		{`scheme = "split"`, "", `needs scheme = "split"`},
	} {
		_, err := Load(check.Write(t, ".", "edited.toml", check.Edited(t, "study.toml", c[0], c[1])))
		check.Refused(t, err, "edited.toml", c[2])
	}
}

func TestOutlinesThatAreNotTakenAsSuch(t *testing.T) {
	h, log := head{t, t.TempDir()}, check.Warnings(t)
	s := check.Must(h.load("margin = 8"))
	if check.Must(s.ReadScan(1, h.paint("small.nii.gz", ball(5, 1, 0)))); !strings.Contains(log.String(), "if it is an outline") {
		t.Errorf("a mask as a density gives the log %q", log)
	}
	_, err := loadText(s.Text + "[outlines.core]\nlevel = 0.6")
	check.Refused(t, err, "outlines needs a visit with segmentation or roi")
}
