package main

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/kinds"
	"github.com/sboed/sboed/internal/experiment/tumour"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/numerics/laplace"
)

// cohort is the subjects of a study.
type cohort struct {
	days     []float64 // its candidates
	scalars  []string
	subjects []subject
}

// subject has its scans, and the truth.
type subject struct {
	scans          [][]float64
	sizes, scalars []float64
}

func (b *benchmark) cohort(ctx context.Context) (c cohort, err error) {
	s, err := kinds.Load(b.Study)
	if err != nil {
		return c, err
	}
	kind := new(tumour.Kind)
	definition, err := kind.Define(ctx, s, experiment.Setup{Days: s.Candidates})
	if err != nil {
		return c, err
	}
	e, err := kind.Open(ctx, definition.Encoded)
	if err != nil {
		return c, err
	}
	c = cohort{days: s.Candidates, scalars: each.Map(e.Unknowns().Scalars, func(s experiment.Scalar) string { return s.Name })}
	if b.Given != "" {
		c.subjects, err = b.read()
		return c, err
	}
	for number := range b.Subjects {
		subject, err := b.simulate(ctx, e, c.days, number)
		if err != nil {
			return c, err
		}
		c.subjects = append(c.subjects, subject)
	}
	return c, nil
}

func (b *benchmark) simulate(ctx context.Context, e experiment.Experiment, days []float64, number int) (s subject, err error) {
	rng, z := laplace.NewStream(b.Seed, uint64(number)), make([]float32, e.Dims().Parameters)
	laplace.FillNormal(rng, z)
	states, err := e.Solve(experiment.NewErrand(ctx), experiment.Parameter(e, z))
	if err != nil {
		return s, err
	}
	s.sizes = each.Map(states, func(state []float64) float64 { return e.Quantities(state)[0] })
	s.scalars = each.Map(e.Unknowns().Scalars, func(scalar experiment.Scalar) float64 { return scalar.At(z) })
	for _, time := range b.Days {
		day := slices.Index(days, time)
		if day < 0 {
			return s, fmt.Errorf("day %v is no candidate of %s", time, b.Study)
		}
		s.scans = append(s.scans, e.Colour(day, e.Likelihood().Simulate(day, e.Whiten(day, states[day]), z, rng)))
	}
	return s, nil
}

// read takes the arrays scans, sizes and scalars, whose first axis is the subject. The
// scalars are in the order of the study's.
func (b *benchmark) read() ([]subject, error) {
	data, err := os.ReadFile(b.Given)
	if err != nil {
		return nil, err
	}
	variables, err := npy.ParseArchive(data)
	if err != nil {
		return nil, err
	}
	rows := map[string][][]float64{"scans": nil, "sizes": nil, "scalars": nil}
	for _, v := range variables {
		if _, wanted := rows[v.Name]; !wanted {
			continue
		}
		array, err := v.Read()
		if err != nil {
			return nil, fmt.Errorf("%s in %s: %w", v.Name, b.Given, err)
		}
		rows[v.Name] = slices.Collect(slices.Chunk(array.Values, len(array.Values)/array.Shape[0]))
	}
	subjects := make([]subject, min(b.Subjects, len(rows["scans"]), len(rows["sizes"]), len(rows["scalars"])))
	for i := range subjects {
		scans := rows["scans"][i]
		subjects[i] = subject{slices.Collect(slices.Chunk(scans, len(scans)/len(b.Days))), rows["sizes"][i], rows["scalars"][i]}
	}
	return subjects, nil
}
