package tables

import (
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/lano"
)

// edited returns testdata/version1.toml, with pairs of old and new text replaced.
func edited(t testing.TB, pairs ...string) string {
	return check.Edited(t, "testdata/version1.toml", pairs...)
}

// loadText loads a study as if it lay in testdata.
func loadText(text string) (*Study, error) {
	return parse("study.toml", []byte(text), &formats.Files{Dir: "testdata"})
}

func parse(path string, text []byte, files *formats.Files) (*Study, error) {
	return tumourOf(study.Parse(path, text, files, Read))
}

func TestVersion1(t *testing.T) {
	log := check.Warnings(t)
	s := check.Must(Load("testdata/version1.toml"))
	want := fem.Problem{
		Mesh: s.Problem.Mesh, Step: 0.1, CandidateSteps: []int{3, 10, 20}, NoiseVariance: 0.004,
		Initial: []float64{1, math.Exp(-0.25), math.Exp(-0.5), math.Exp(-0.25)},
		Regions: []fem.Region{
			{Tag: 3, LogDiffusion: -1, LogGrowthMean: -0.7, LogGrowthVariance: 0.06, CorrelationLength: 6},
			{Tag: 4, LogDiffusion: -0.3, LogGrowthMean: -0.8, LogGrowthVariance: 0.07, CorrelationLength: 12},
		},
	}
	if diff := cmp.Diff(want, s.Problem, cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) < 1e-15 })); diff != "" {
		t.Error(diff)
	}
	options := lano.DefaultOptions()
	options.Epochs, options.WeightDecay = 7, 0
	if s.Seed != 5 || s.Scans != 2 || s.Samples != 128 || s.Rank != 4 || s.Search != "race" || s.LANO(lano.DefaultOptions()) != options ||
		!slices.Equal(s.Candidates, []float64{0.3, 1, 2}) || s.RegionNames[4] != "white matter" || log.Len() > 0 {
		t.Errorf("got %+v, and the log %q", s, log)
	}
	hash := fmt.Sprintf("%x", sha256.Sum256(check.Must(os.ReadFile("testdata/square.msh"))))
	if len(s.Inputs) != 2 || s.Inputs[1] != (formats.Input{Path: "square.msh", SHA256: hash}) {
		t.Errorf("inputs: %v", s.Inputs)
	}
}

func TestStudiesAsPeopleSaveThem(t *testing.T) {
	want := check.Must(loadText(edited(t)))
	savings := check.Savings(edited(t))
	savings["Windows-1252"] = "# \xb5m\n" + edited(t)
	savings["inline table"] = edited(t, "[time]\nend = 2\nstep = 0.1\n", "", "seed = 5", "seed = 5\ntime = {end = 2, step = 0.1}")
	for saving, text := range savings {
		if got, err := loadText(text); err != nil || !cmp.Equal(got.Problem, want.Problem) {
			t.Errorf("%s: differs (%v)", saving, err)
		}
	}
}

func TestBadStudies(t *testing.T) {
	for _, c := range [][3]string{
		{"version = 1", "version = 2\nnovelty = 1", "line 1: version is 2, but this program reads studies up to version 1"},
		{"log_diffusion", "log_difusion", `line 9: unknown key "log_difusion" in [regions.gray]; the nearest known key is "log_diffusion"`},
		{"[observation]", "[observations]", `line 30: unknown key "observations"; the nearest known key is "observation"`},
		{"scans", "Scans", `the nearest known key is "scans"`},
		{"seed = 5", "samples = 5", `"samples" belongs in [design]`},
		{"seed = 5", "seed = -5", "line 2: seed must be a whole number that is not negative"},
		{"scans = 2", "scans = 2.5", "line 35: design.scans must be a whole number"},
		{"scans = 2", `scans = "2"`, "design.scans must be a whole number"},
		{"tag = 3", "tag = 99999999999", "line 8: regions.gray.tag must be a whole number"},
		{"[2, 0.3, 1]", "2", "design.candidates must be a list"},
		{"step = 0.1", "step = 0,1", "write decimals with a point"},
		{"step = 0.1", "step = 0.1\nstep = 0.2", "line 29"},
		{"step = 0.1", "", "line 26: [time] needs step"},
		{"noise_variance = 0.004", "", "[observation] needs noise_variance"},
		{"0.004", "-0.004", "line 31: observation.noise_variance is -0.004, but must be a finite number above 0"},
		{"= 0.06", "= -0.06", "line 11: regions.gray.log_growth_variance is -0.06"},
		{"= -0.7", "= nan", "line 10: regions.gray.log_growth_mean is NaN"},
		{"= 6", "= 1e-300", "must be from 1e-30 to 1e+30"},
		{"= 6", "= inf", "correlation_length is +Inf"},
		{"= -0.7", "= 2.4", "lower time.step to under 0.0341"},
		{"tag = 4", "tag = 3", `which region "gray" has too`},
		{"tag = 4", "tag = 5", "region with tag 4 (1 cells) has no parameters"},
		{"0.3, 1]", "0.35, 1]", "line 34: design.candidates has day 0.35, which is off the time grid: with time.step = 0.1 the nearest days are 0.3 and 0.4"},
		{"0.3, 1]", "0, 1]", "has day 0"},
		{"0.3, 1]", "nan, 1]", "has day NaN"},
		{"0.3, 1]", "2.1, 1]", "no later than time.end"},
		{"0.3, 1]", "1, 1]", "has day 1 twice"},
		{"[2, 0.3, 1]", "[]", "has 0 days"},
		{"scans = 2", "scans = 4", "line 35: design.scans is 4, more than the 3 candidate days"},
		{"scans = 2", "scans = 0", "design.scans is 0"},
		{"scans = 2", "scans = 2\nsamples = 1", "design.samples is 1"},
		{"scans = 2", "scans = 2\nrank = 1000000", "design.rank is 1000000"},
		{"step = 0.1", "step = 1e-9", "more than the limit of 100000"},
		{`"race"`, `"fast"`, "one of exhaustive, race, greedy, swap"},
		{"epochs = 7", "epochs = -7", "line 39: lano.epochs must be"},
		{"epochs = 7", `architecture = "cnn"`, "line 39: lano.architecture must be"},
		{"[0, 0]", "[0, 0, 0]", "must be 2 finite coordinates"},
		{"[0, 0]", "[50, 0]", "reaches no node"},
		{"radius = 2", `file = "square.msh"`, "cannot go with initial.file"},
		{"square.msh", "absent.msh", "line 5: testdata/absent.msh: no such file"},
		{`file = "square.msh"`, "", "[mesh] needs file or builtin"},
		{`file = "square.msh"`, `builtin = "liver"`, "one of brain"},
		{`file = "square.msh"`, "builtin = \"brain\"\nresolution = 1e-6", "mesh.resolution is 1e-06"},
		{"[mesh]", "[mesh]\nslice = 3", "applies only when the mesh is an image"},
		{"square.msh", "../../../../formats/testdata/labels/mesh.xml", "has no region tags, but the study has 2 regions"},
	} {
		_, err := loadText(edited(t, c[0], c[1]))
		check.Refused(t, err, "study.toml", c[2])
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range [][3]string{
		{"= -0.7", "= 1.5", "may not converge"},
		{"[0, 0]", "[-3, 0]", "reaches only 0.11"},
		{"scans = 2", "scans = 2\nrank = 9", "lowered to the mesh's 4 nodes"},
		{"[initial]", "[regions.csf]\ntag=9\nlog_diffusion=0\nlog_growth_mean=0\nlog_growth_variance=0.1\ncorrelation_length=1\n[initial]", "no cell"},
	} {
		log := check.Warnings(t)
		if _, err := loadText(edited(t, c[0], c[1])); err != nil || !strings.Contains(log.String(), c[2]) {
			t.Errorf("got %v and the log %q, want %q", err, log, c[2])
		}
	}
}

func TestFields(t *testing.T) {
	s, dir := check.Must(loadText(edited(t))), t.TempDir()
	path := check.Write(t, dir, "u.csv", "0.1\nnan\n0.2\n0.3\n0.4\n")
	values := check.Must(s.ReadParameter(path))
	if got := fmt.Sprint(values, s.NodeField(values)); got != "[0.1 0.2 0.3 0.4] [0.1 NaN 0.2 0.3 0.4]" || s.Inputs[len(s.Inputs)-1].Path != path {
		t.Errorf("got %s from %v", got, s.Inputs)
	}
	startFrom := func(text string) (*Study, error) {
		return loadText(edited(t, "center = [0, 0]\nradius = 2\nsharpness = 2", "file = "+quote(check.Write(t, dir, "u.csv", text))))
	}
	if initial := check.Must(startFrom("0.1\n0.2\n0.3\n0.4")).Problem.Initial; !slices.Equal(initial, values) {
		t.Errorf("the initial state is %v", initial)
	}
	for text, want := range map[string]string{"0\n0\n0\n255": "from 0 to 255", "0\n0\n0\n0": "zero all over", "1\n1": "2 values"} {
		_, err := startFrom(text)
		check.Refused(t, err, "u.csv", want)
	}
}

func TestOverride(t *testing.T) {
	s := check.Must(loadText(edited(t)))
	if err := s.Override(new(16), nil, new(uint64(0))); err != nil || s.Samples != 16 || s.Scans != 2 || s.Seed != 0 {
		t.Errorf("got %+v, %v", s, err)
	}
	check.Refused(t, s.Override(new(0), nil, nil), "--samples is 0")
	check.Refused(t, s.Override(nil, new(4), nil), "--scans is 4")
}

func TestExamples(t *testing.T) {
	for name, want := range map[string]struct{ nodes, candidates, sensors int }{
		"paper": {14077, 10, 0}, "sensors": {1951, 10, 200}, "fifty-times": {1951, 50, 0}, "brain3d": {30000, 10, 0},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := os.Stat("/usr/share/mricron"); name == "brain3d" && (err != nil || testing.Short()) {
				t.Skip("needs Debian's mricron-data, and is slow")
			}
			log := check.Warnings(t)
			s := check.Must(Load(filepath.Join("../../../../examples", name+".toml")))
			if nodes := s.Problem.Mesh.NumNodes(); nodes < want.nodes || len(s.Candidates) != want.candidates || len(s.Sensors) != want.sensors || log.Len() > 0 {
				t.Errorf("%d nodes, %d candidates, %d sensors, and the log %q", nodes, len(s.Candidates), len(s.Sensors), log)
			}
		})
	}
}

func FuzzStudy(f *testing.F) {
	check.Warnings(f)
	f.Add(edited(f))
	f.Add(subject(f))
	f.Add(edited(f, "[lano]", "[sensors]\nfile = 'sensors.csv'\ncount = 1\n[lano]", "seed = 5", "a.b = {c = [1, {d = 2}]}"))
	f.Fuzz(func(t *testing.T, text string) {
		if strings.ContainsAny(text, `/\`) || strings.Contains(text, "builtin") {
			t.Skip("it could read any file, or build a very large mesh")
		}
		if s, err := loadText(text); err != nil && !fault.IsInput(err) || err == nil && len(s.Problem.Initial) != s.Problem.Mesh.NumNodes() {
			t.Errorf("got %+v, %v", s, err)
		}
	})
}
