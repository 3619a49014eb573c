package tables

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/mesh"
)

type starter struct {
	species
	Source        Source
	Unit          grid.Unit
	UnitIsGuessed bool
	Regions       []grid.Region
	Rank          int

	Center, Candidates    []float64
	Radius, NoiseVariance float64
}

// Starter returns a commented study, to be saved in dir, with a table for each
// region of the mesh. It runs as it is.
func Starter(dir string, source Source) ([]byte, error) {
	domain, err := source.domain()
	if err != nil {
		return nil, err
	}
	source.File, source.Labels = relativeTo(dir, source.File), relativeTo(dir, source.Labels)

	m, dim := domain.Mesh, float64(domain.Mesh.Dim)
	body := grid.Pieces(m)[0]
	center, length := centralNode(m, body.Nodes)
	s := &starter{
		species: paper, Source: source, Unit: unitOf(domain.Space, length), UnitIsGuessed: domain.Space.Unit == "",
		Regions: namedRegions(domain), Rank: min(study.DefaultRank, m.NumNodes()),
	}
	if source.File != "" {
		s.species = speciesOf(length, s.Unit)
	}
	// A front is √(D/rate) wide, and the mesh should resolve it.
	edge := math.Pow(body.Measure/float64(len(body.Nodes)), 1/dim)
	s.Diffusion = min(max(s.Diffusion, s.Rate*edge*edge), s.fastest)
	s.Radius, s.NoiseVariance = max(s.radius, 1.5*edge), guessedVariance*math.Pow(s.voxel, dim)
	for _, x := range center {
		s.Center = append(s.Center, roundTo(x, s.Radius/10))
	}
	for i := range 10 {
		s.Candidates = append(s.Candidates, s.End*float64(i+1)/10)
	}
	return write("starter", s)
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

// centralNode returns the one of some nodes that is nearest to the middle of their
// bounds, and the longest side of those.
func centralNode(m *mesh.Mesh, nodes []int32) (central []float64, length float64) {
	cloud := &mesh.Mesh{Dim: m.Dim}
	for _, node := range nodes {
		cloud.Points = append(cloud.Points, m.Point(int(node))...)
	}
	middle, upper := cloud.Bounds()
	length = floats.Distance(middle, upper, math.Inf(1))
	floats.Add(middle, upper)
	floats.Scale(0.5, middle)
	central = cloud.Point(0)
	for point := range slices.Chunk(cloud.Points, m.Dim) {
		if floats.Distance(point, middle, 2) < floats.Distance(central, middle, 2) {
			central = point
		}
	}
	return central, length
}
