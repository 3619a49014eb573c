package main

import (
	"math"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/numerics/fem"
)

// The truth, in mm, days and Gy.
const diffusion, rate, alpha, sensitivity = 0.2, 0.03, 0.03, 0.2

// The tumour starts from a speck, so many days before the first visit.
const age, surgeryDay = 160, 7

var visitDays = []float64{0, 28, 70, 112, 154}

// isRemoved reports whether surgery takes a place. It leaves the far side of the core.
func isRemoved(x, y float64) bool { return math.Hypot((x-39)/9, (y-24)/11) < 1 }

// radiotherapy is 2 Gy on each weekday of six weeks.
func radiotherapy() (doses []fem.Dose) {
	for day := 35; day < 77; day++ {
		if day%7 < 5 {
			doses = append(doses, fem.Dose{Day: float64(day), Amount: 2})
		}
	}
	return doses
}

// chemotherapy is six cycles of five days, of which the last are still to come.
func chemotherapy() (doses []fem.Dose) {
	for i := range 6 * 5 {
		doses = append(doses, fem.Dose{Day: float64(105 + i/5*28 + i%5), Amount: 300})
	}
	return doses
}

// later counts the days of doses from the tumour's start.
func later(doses []fem.Dose) []fem.Dose {
	return each.Map(doses, func(dose fem.Dose) fem.Dose { return fem.Dose{Day: age + dose.Day, Amount: dose.Amount} })
}

// grow returns the density in each voxel at each visit, from a mesh twice as fine as the scans.
func grow(mask *voxel.Image) (densities [][]float64, err error) {
	domain, err := voxel.Mesh(mask, voxel.Options{Centred: true, Resolution: 1})
	if err != nil {
		return nil, err
	}
	problem := fem.Problem{
		Mesh: domain.Mesh, Scheme: fem.Split, Step: 1, Days: each.Map(visitDays, func(day float64) float64 { return age + day }), NoiseVariance: 1,
		Regions:      []fem.Region{{Tag: 1, LogDiffusion: math.Log(diffusion), LogGrowthVariance: 1, CorrelationLength: 30}},
		Radiotherapy: fem.Radiotherapy{LogAlpha: fem.Scalar{Mean: math.Log(alpha)}, AlphaBetaRatio: 10, Doses: later(radiotherapy())},
		Drugs:        []fem.Drug{{LogSensitivity: fem.Scalar{Mean: math.Log(sensitivity)}, DecayRate: 9.24, ReferenceDose: 300, Doses: later(chemotherapy())}},
		Surgeries:    []fem.Surgery{{Day: age + surgeryDay}},
	}
	var logRates []float64
	for node := range domain.Mesh.NumNodes() {
		x, y := domain.Mesh.Point(node)[0], domain.Mesh.Point(node)[1]
		problem.Initial = append(problem.Initial, 0.5*math.Exp(-math.Pow(math.Hypot(x-35, y-22)/4, 2)))
		problem.Surgeries[0].Cavity = append(problem.Surgeries[0].Cavity, indicator(isRemoved(x, y)))
		logRates = append(logRates, math.Log(rate)+0.3*math.Sin(x/17+y/23))
	}
	model, err := fem.New(problem)
	if err != nil {
		return nil, err
	}
	states, err := model.States(logRates)
	if err != nil {
		return nil, err
	}
	sampler, err := voxel.NewSampler(mask, domain)
	if err != nil {
		return nil, err
	}
	raster := sampler.Raster()
	for _, state := range states {
		densities = append(densities, raster.Sample(state))
	}
	return densities, nil
}
