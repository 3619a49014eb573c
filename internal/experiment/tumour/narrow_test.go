package tumour

import (
	"context"
	"math"
	"testing"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/tumour/imaging"
	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/numerics/fem"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/mesh"
)

// inWideSlice returns a glioma with a glioma's usual priors, and a simulated scan of each of its days.
func inWideSlice(days ...imaging.Kind) (view *experiment.View, scans laplace.Data) {
	p := fem.Problem{
		Mesh: mesh.Box([]float64{130, 130}, []int{65, 65}), Scheme: fem.Split, Step: 7, Days: []float64{30, 90}, NoiseVariance: 0.01,
		Regions: []fem.Region{{Tag: 1, LogDiffusion: -2.3, LogDiffusionVariance: 0.65, LogGrowthMean: -3.4, LogGrowthVariance: 0.1, CorrelationLength: 60}},
		Tumour:  fem.Tumour{GrowthShiftVariance: 0.33}, GrowthSpacing: 10,
	}
	for node := range p.Mesh.NumNodes() {
		x := p.Mesh.Point(node)
		p.Initial = append(p.Initial, 1/(1+math.Exp(math.Hypot(x[0]-40, x[1]-50)/2-5)))
	}
	protocol := &imaging.Protocol{
		Outlines: []imaging.Outline{{Name: "whole", LogitLevel: fem.Scalar{Mean: -1.4, Variance: levelVariance}}},
		LogError: fem.Scalar{Mean: math.Log(usualError), Variance: logErrorVariance}, Patch: 12, Days: days,
	}
	p.Auxiliaries = protocol.Unknowns()
	view = experiment.NewView(check.Must(newTumour(subject{problem: p, regionNames: []string{"brain"}, protocol: protocol}, check.Must(fem.New(p)))))
	view = view.WithNoise(2).WithField(0.5)
	truth := normals(1, view.Dims().Parameters)
	for day, output := range check.Must(laplace.NewInverter(view.Whole(experiment.NewErrand(context.Background())), laplace.Options{}).Predict(truth)) {
		scans = append(scans, laplace.Observation{Day: day, Values: view.Likelihood().Simulate(day, output, truth, laplace.NewStream(2))})
	}
	return view, scans
}

func TestAFitNearTheScansIsThatOfTheWholeMesh(t *testing.T) {
	whole, scans := inWideSlice(imaging.Kind{Outlines: []int{0}}, imaging.Kind{Outlines: []int{0}, Density: imaging.Inside})
	narrow, seen := whole.Narrowed(scans)
	if again, _ := whole.Narrowed(scans); !narrow.Same(again) || narrow.Dims().Outputs > whole.Dims().Outputs/2 {
		t.Fatalf("the part has %d of %d outputs, or is made anew", narrow.Dims().Outputs, whole.Dims().Outputs)
	}
	fit := func(view *experiment.View, scans laplace.Data) *laplace.Posterior {
		return laplace.NewInverter(view.Measured(experiment.NewErrand(context.Background())), laplace.Options{Rank: 64}).Fit(scans)
	}
	got, want := fit(narrow, seen), fit(whole, scans)
	kernel.Axpy(-1, want.MAP, got.MAP)
	squares := kernel.Dot(got.MAP, got.MAP)
	for j, value := range want.Eigenvalues {
		squares += value * math.Pow(kernel.Dot(want.Eigenvectors.Row(j), got.MAP), 2)
	}
	t.Logf("%.2g deviations apart", math.Sqrt(squares))
	if want.Stop != laplace.Converged || !(squares < 0.1*0.1) || !(math.Abs(got.InformationGain()/want.InformationGain()-1) < 1e-3) {
		t.Errorf("the fits are %g deviations apart, with gains of %g and %g", math.Sqrt(squares), got.InformationGain(), want.InformationGain())
	}
}

func TestAScanOfTheWholeMeshKeepsAllOfIt(t *testing.T) {
	whole, scans := inWideSlice(imaging.Kind{Outlines: []int{0}}, imaging.Kind{Density: imaging.Everywhere})
	if narrow, _ := whole.Narrowed(scans); narrow != whole {
		t.Errorf("the part has %d of %d outputs", narrow.Dims().Outputs, whole.Dims().Outputs)
	}
}
