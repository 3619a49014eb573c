package main

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/experiment/kinds"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
)

// inputCase is a command on files that have a trait which users of this field have reported.
type inputCase struct {
	Command string
	Right   inputResult
	OrSays  string `json:"or_says"`
}

// inputResult has the fields of all commands' JSON that a case may give.
type inputResult struct {
	Dimension, Nodes, Cells int
	Measure, Min, Max       float64
	Lower, Upper            []float64
	Size                    sizes
	Regions                 []grid.Region
	Shape                   []int
	Affine                  [][]float64
	Labels                  []voxel.LabelCount
	Names                   map[int32]string
	Unit                    string
	VoxelSizeMM             []float64              `json:"voxel_size_mm"`
	ElementSets             map[string]grid.Region `json:"element_sets"`
	Positions               [][]float64            // of the sensors
	Visits                  []study.VisitSummary
	Until                   float64
	InitialSize             float64 `json:"initial_size"`
	Checks                  []struct{ Size float64 }
	InformationGain         float64 `json:"information_gain"`
	Scalars                 map[string]inputScalar
	Warnings                []string
}

// sizes are those of simulate. A forecast has objects by that name, which no case gives.
type sizes []float64

func (s *sizes) UnmarshalJSON(data []byte) error {
	if bytes.ContainsRune(data, '{') {
		return nil
	}
	return json.Unmarshal(data, (*[]float64)(s))
}

type inputScalar struct {
	Value    float64
	PriorStd float64 `json:"prior_std"`
}

// The cases that are refused, and those whose files do not tell the right result,
// must say what or_says matches. So must any silent one that has it.
var (
	refusedInputs = []string{"format-quad-hex", "message-ansys-msh", "message-med-hdf5", "message-scan-in-percent"}
	warnedInputs  = []string{
		"minor-input-warning-not-in-json", "silent-gmsh22-saveall-names", "silent-islands", "silent-regions-not-joined",
		"silent-scan-scaled-by-10", "silent-thin-label-lost",
	}
)

func TestUsersFiles(t *testing.T) {
	for _, path := range check.Must(filepath.Glob("testdata/inputs/*/case.json")) {
		name := filepath.Base(filepath.Dir(path))
		t.Run(name, func(t *testing.T) {
			c := readCase(t, path)
			if testing.Short() && !strings.HasPrefix(name, "silent") {
				t.Skip("each case starts a process")
			}
			if t.Parallel(); name == "silent-thin-label-lost" {
				c.Command += " --resolution 3" // the finer one that init picks keeps the label
			}
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS(filepath.Dir(path))); err != nil {
				t.Fatal(err)
			}
			got, said, status := c.runIn(t, dir)
			refused, warned := slices.Contains(refusedInputs, name), slices.Contains(warnedInputs, name)
			if mustSay := refused || warned || strings.HasPrefix(name, "silent"); mustSay && !regexp.MustCompile(c.OrSays).MatchString(said) {
				t.Errorf("%q does not match %q", said, c.OrSays)
			}
			switch {
			case refused && status != 2 || !refused && status != 0:
				t.Errorf("the exit status is %d: %s", status, said)
			case strings.HasPrefix(name, "false-warning") && said != "":
				t.Error(said)
			case !refused && !warned:
				c.compare(t, got, filepath.Dir(path))
			}
		})
	}
}

func readCase(t *testing.T, path string) (c inputCase) {
	if err := json.Unmarshal(check.Must(os.ReadFile(path)), &c); err != nil {
		t.Fatal(err)
	}
	return c
}

// runIn returns what the command says: the warnings in its JSON, or without that its log.
func (c *inputCase) runIn(t *testing.T, dir string) (got inputResult, said string, status int) {
	var stdout, stderr bytes.Buffer
	command := exec.Command("coordinator")
	for _, word := range regexp.MustCompile(`'[^']*'|\S+`).FindAllString(c.Command, -1)[1:] {
		command.Args = append(command.Args, strings.Trim(word, "'"))
	}
	command.Dir, command.Stdout, command.Stderr = dir, &stdout, &stderr
	if err := command.Run(); err != nil || !strings.Contains(c.Command, "--json") {
		return got, stderr.String(), command.ProcessState.ExitCode()
	}
	if err := json.Unmarshal(stdout.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	return got, strings.Join(got.Warnings, "\n"), 0
}

// compare checks the fields that the case gives.
func (c *inputCase) compare(t *testing.T, got inputResult, dir string) {
	if cmp.Equal(c.Right, inputResult{}) {
		t.Error("the case gives no result")
	}
	if c.Right.Positions != nil {
		for _, sensor := range check.Must(kinds.Load(filepath.Join(dir, "study.toml"))).Sensors {
			got.Positions = append(got.Positions, sensor.Position)
		}
	}
	got.ElementSets = map[string]grid.Region{}
	for _, region := range got.Regions {
		got.ElementSets[region.Name] = region
	}
	notGiven := cmp.FilterPath(func(p cmp.Path) bool {
		_, isField := p.Last().(cmp.StructField)
		right, _ := p.Last().Values()
		return isField && right.IsZero()
	}, cmp.Ignore())
	// Some of the files hold float32 numbers.
	near := cmp.Comparer(func(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(math.Abs(a), math.Abs(b)) })
	if diff := cmp.Diff(c.Right, got, notGiven, near); diff != "" {
		t.Error(diff)
	}
}
