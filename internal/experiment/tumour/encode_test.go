package tumour

import (
	"reflect"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/experiment/tumour/wire"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/mesh"
)

func square() fem.Problem {
	return fem.Problem{
		Mesh:    mesh.Box([]float64{1, 1}, []int{1, 1}),
		Regions: []fem.Region{{Tag: 1, LogDiffusion: -1, LogGrowthMean: -2, LogGrowthVariance: 0.1, CorrelationLength: 3}},
		Initial: []float64{1, 0.5, 0.25, 0}, Step: 0.1, CandidateSteps: []int{1, 3}, NoiseVariance: 0.01,
	}
}

func TestAProblemSurvivesTheWire(t *testing.T) {
	sensors := []fem.Sensor{{Position: []float64{0.5, 0.25}, NoiseVariance: 2}}
	var message wire.Problem
	encoded, err := proto.Marshal(encodeProblem(square(), sensors))
	if err == nil {
		err = proto.Unmarshal(encoded, &message)
	}
	if err != nil {
		t.Fatal(err)
	}
	if problem, gotSensors := decodeProblem(&message); !reflect.DeepEqual(problem, square()) || !reflect.DeepEqual(gotSensors, sensors) {
		t.Errorf("got %+v and %+v", problem, gotSensors)
	}
}

func TestFingerprintFollowsThePhysicsAlone(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(*fem.Problem)
		matters bool
	}{
		"a node":      {func(p *fem.Problem) { p.Mesh.Points[0] = 0.1 }, true},
		"diffusion":   {func(p *fem.Problem) { p.Regions[0].LogDiffusion++ }, true},
		"mean":        {func(p *fem.Problem) { p.Regions[0].LogGrowthMean++ }, true},
		"variance":    {func(p *fem.Problem) { p.Regions[0].LogGrowthVariance++ }, true},
		"length":      {func(p *fem.Problem) { p.Regions[0].CorrelationLength++ }, true},
		"initial":     {func(p *fem.Problem) { p.Initial[3] = 0.1 }, true},
		"step":        {func(p *fem.Problem) { p.Step = 0.2 }, true},
		"days":        {func(p *fem.Problem) { p.CandidateSteps[1]++ }, true},
		"noise":       {func(p *fem.Problem) { p.NoiseVariance++ }, true},
		"tags":        {func(p *fem.Problem) { p.Regions[0].Tag, p.Mesh.Tags = 7, []int32{7, 7} }, false},
		"orientation": {func(p *fem.Problem) { p.Mesh.Cells[0], p.Mesh.Cells[1] = p.Mesh.Cells[1], p.Mesh.Cells[0] }, false},
		"rounding":    {func(p *fem.Problem) { p.Initial[1] += 1e-15 }, false},
	} {
		changed := square()
		c.change(&changed)
		if differs := fingerprint(changed) != fingerprint(square()); differs != c.matters {
			t.Errorf("%s: the fingerprint differs: %v", name, differs)
		}
	}
}
