package study

import (
	"bytes"
	_ "embed"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"text/template"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/mesh"
)

// starterBlocks is about how many blocks a starter study lays over an image, at most.
const starterBlocks = 5000

//go:embed starter.toml.tmpl
var starterText string

var starterTemplate = template.Must(template.New("").Funcs(template.FuncMap{
	"quote": quote, "key": tomlKey, "number": func(x float64) float64 { return significant(x, 3) },
}).Parse(starterText))

// Source says what a starter study is to mesh, in the keys of [mesh]. Its paths
// start from the working directory. With no File, the mesh is the built-in one.
type Source struct {
	File, Labels string
	Slice        *int
	Axis         int
	Resolution   float64
}

type starter struct {
	Source                                                 Source
	Regions                                                []grid.Region
	Rank                                                   int
	Center                                                 []float64
	Radius, LogDiffusion, CorrelationLength, NoiseVariance float64
}

// Starter returns a commented study, to be saved in dir, with a table for each
// region of the mesh. It runs as it is.
func Starter(dir string, source Source) ([]byte, error) {
	domain, err := source.domain()
	if err != nil {
		return nil, err
	}
	source.File, source.Labels = relativeTo(dir, source.File), relativeTo(dir, source.Labels)

	// Lengths are the paper's, times the mesh's size over that of the paper's.
	m, dim := domain.Mesh, float64(domain.Mesh.Dim)
	scale := math.Pow(m.Measure(), 1/dim) / math.Sqrt(brainArea)
	edge := math.Pow(m.Measure()/float64(m.NumNodes()), 1/dim)
	s := starter{
		Source: source, Regions: namedRegions(domain), Rank: min(defaults().Design.Rank, m.NumNodes()), Radius: max(0.8*scale, 1.5*edge),
		LogDiffusion: -0.9937 + 2*math.Log(scale), CorrelationLength: 6 * scale, NoiseVariance: 0.0039 * math.Pow(scale, dim),
	}
	for _, x := range centralNode(m) {
		s.Center = append(s.Center, roundTo(x, s.Radius/10))
	}
	var text bytes.Buffer
	err = starterTemplate.Execute(&text, s)
	return text.Bytes(), err
}

// domain reads the mesh, and settles the resolution if it applies.
func (s *Source) domain() (*grid.Domain, error) {
	if s.File == "" {
		return s.builtin()
	}
	var files formats.Files
	file, err := files.Open(s.File)
	if err != nil {
		return nil, err
	}
	if file.IsImage() {
		return s.meshImage(file)
	}
	if s.Slice != nil || s.Resolution != 0 {
		return nil, fault.Inputf("--slice and --resolution apply to a NIfTI image, and %s is not one", s.File)
	}
	return file.LabelledMesh(s.Labels)
}

func (s *Source) builtin() (*grid.Domain, error) {
	if s.Labels != "" || s.Slice != nil {
		return nil, fault.Inputf("--labels and --slice need --mesh")
	}
	if s.Resolution == 0 {
		s.Resolution = defaultBrain
	}
	if s.Resolution < finestBrain || s.Resolution > coarsestBrain {
		return nil, fault.Inputf("--resolution is %g, but must be from %g to %g for the built-in mesh", s.Resolution, finestBrain, coarsestBrain)
	}
	return brainDomain(s.Resolution), nil
}

func (s *Source) meshImage(file *formats.File) (*grid.Domain, error) {
	if s.Labels != "" {
		return nil, fault.Inputf("--labels does not apply to %s, whose voxels hold the labels", s.File)
	}
	image, err := file.Image()
	if err != nil {
		return nil, err
	}
	options := voxel.Options{Slice: s.Slice, Axis: s.Axis, Resolution: s.Resolution}
	if s.Resolution == 0 {
		if options.Resolution, err = voxel.Resolution(image, options, starterBlocks); err != nil {
			return nil, file.Blame(err)
		}
		options.Resolution = significant(options.Resolution, 3)
		s.Resolution = options.Resolution
	}
	domain, err := voxel.Mesh(image, options)
	return domain, file.Blame(err)
}

// relativeTo keeps an absolute path, and makes another start from dir.
func relativeTo(dir, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	from, _ := filepath.Abs(dir) // on failure, Rel fails too
	to, _ := filepath.Abs(path)
	relative, err := filepath.Rel(from, to)
	if err != nil {
		return to
	}
	return filepath.ToSlash(relative)
}

// namedRegions gives each region a name of its own.
func namedRegions(domain *grid.Domain) []grid.Region {
	regions, uses := domain.Regions(), map[string]int{}
	for _, region := range regions {
		uses[region.Name]++
	}
	for i, region := range regions {
		if region.Name == "" || uses[region.Name] > 1 || strings.HasPrefix(region.Name, "region") {
			regions[i].Name = fmt.Sprint("region", region.Tag)
		}
	}
	return regions
}

// centralNode returns the node nearest to the middle of the mesh's bounds.
func centralNode(m *mesh.Mesh) []float64 {
	middle, upper := m.Bounds()
	floats.Add(middle, upper)
	floats.Scale(0.5, middle)
	central := m.Point(0)
	for node := range m.NumNodes() {
		if floats.Distance(m.Point(node), middle, 2) < floats.Distance(central, middle, 2) {
			central = m.Point(node)
		}
	}
	return central
}

func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it has just been formatted
	return rounded
}

// roundTo drops the decimals of x that are finer than precision.
func roundTo(x, precision float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(precision)))
	return significant(math.Round(x/unit)*unit, 15)
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

func tomlKey(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return quote(name)
}

// quote writes a TOML string, whose escapes are not quite Go's.
func quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		if r < ' ' || r == 0x7f || r == '"' || r == '\\' {
			fmt.Fprintf(&b, `\u%04X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
