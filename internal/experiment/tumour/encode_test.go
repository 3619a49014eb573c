package tumour

import (
	"reflect"
	"slices"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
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

func treated() fem.Problem {
	p, doses := square(), []fem.Dose{{Day: 0.5, Amount: 2}, {Day: 2, Amount: 3}}
	p.Scheme, p.Days, p.CandidateSteps, p.Regions[0].LogDiffusionVariance = fem.Split, []float64{1, 3}, nil, 0.2
	p.Tumour = fem.Tumour{LogCapacity: fem.Scalar{Mean: -0.1, Variance: 0.3}, GrowthShiftVariance: 0.4, DriftVariance: 0.5}
	p.Radiotherapy = fem.Radiotherapy{LogAlpha: fem.Scalar{Mean: -3, Variance: 0.6}, AlphaBetaRatio: 10, Doses: doses}
	p.Drugs = []fem.Drug{{LogSensitivity: fem.Scalar{Mean: -2, Variance: 0.7}, DecayRate: 1.5, ReferenceDose: 3, Doses: slices.Clone(doses)}}
	return p
}

func operated() fem.Problem {
	p, shares := treated(), func() []float64 { return []float64{1, 0.5, 0, 0} }
	p.Radiotherapy.Map, p.Surgeries, p.Seed = shares(), []fem.Surgery{{Day: 1, Cavity: shares()}}, fem.NewSeed(shares(), 0.2, true)
	p.GrowthSpacing = 5
	p.WhiteMatter, p.Auxiliaries = fem.WhiteMatter{Share: shares(), LogDiffusion: fem.Scalar{Mean: 1, Variance: 2}}, []fem.Scalar{{Mean: 3, Variance: 4}}
	return p
}

func TestASubjectSurvivesTheWire(t *testing.T) {
	sensors := []fem.Sensor{{Position: []float64{0.5, 0.25}, NoiseVariance: 2}}
	for _, want := range []subject{
		{problem: square(), regionNames: []string{"gray"}},
		{problem: treated(), regionNames: []string{"gray"}, drugNames: []string{"tmz"}, sensors: sensors, threshold: 0.2, goalQuantity: "size", goalDay: 1},
		{problem: operated(), regionNames: []string{"gray"}, drugNames: []string{"tmz"}, protocol: &imaging.Protocol{
			Outlines: []imaging.Outline{{Name: "roi", LogitLevel: fem.Scalar{Mean: 1, Variance: 2}}}, LogError: fem.Scalar{Mean: 3, Variance: 4}, Patch: 5,
			Days: []imaging.Kind{{Outlines: []int{0}, Density: imaging.Inside, IsFirst: true}},
		}},
	} {
		var message wire.Problem
		encoded, err := proto.Marshal(want.encode())
		if err == nil {
			err = proto.Unmarshal(encoded, &message)
		}
		if got := decode(&message); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v and %v, want %+v", got, err, want)
		}
	}
}

func TestFingerprintCoversTheNewPhysics(t *testing.T) {
	for name, change := range map[string]func(*fem.Problem){
		"scheme":      func(p *fem.Problem) { p.Scheme = fem.BackwardEuler },
		"days":        func(p *fem.Problem) { p.Days[0] /= 2 },
		"diffusion":   func(p *fem.Problem) { p.Regions[0].LogDiffusionVariance++ },
		"capacity":    func(p *fem.Problem) { p.Tumour.LogCapacity.Mean++ },
		"shift":       func(p *fem.Problem) { p.Tumour.GrowthShiftVariance++ },
		"drift":       func(p *fem.Problem) { p.Tumour.DriftVariance++ },
		"alpha":       func(p *fem.Problem) { p.Radiotherapy.LogAlpha.Variance++ },
		"a fraction":  func(p *fem.Problem) { p.Radiotherapy.Doses[1].Day++ },
		"a drug dose": func(p *fem.Problem) { p.Drugs[0].Doses[0].Amount++ },
		"decay":       func(p *fem.Problem) { p.Drugs[0].DecayRate++ },
		"dose map":    func(p *fem.Problem) { p.Radiotherapy.Map[2]++ },
		"grid":        func(p *fem.Problem) { p.GrowthSpacing++ },
		"cavity":      func(p *fem.Problem) { p.Surgeries[0].Cavity[2]++ },
		"surgery":     func(p *fem.Problem) { p.Surgeries[0].Day++ },
		"white":       func(p *fem.Problem) { p.WhiteMatter.LogDiffusion.Mean++ },
		"seed":        func(p *fem.Problem) { p.Seed.Inside[2]++ },
		"auxiliaries": func(p *fem.Problem) { p.Auxiliaries = nil },
	} {
		changed := operated()
		if change(&changed); fingerprint(changed) == fingerprint(operated()) {
			t.Errorf("%s does not change the fingerprint", name)
		}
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
