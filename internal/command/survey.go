package command

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/laplace"
)

// later starts work, and returns a function that waits for its outcome. Warnings
// are left to whoever waits, so that their order does not depend on timing.
func later[Outcome any](work func() (Outcome, error)) func() (Outcome, error) {
	wait := sync.OnceValues(work)
	go wait() //nolint:errcheck // the next call returns the same error
	return wait
}

// survey is what surrounds a command's answer: the MAP point's states, the prior's
// variance and the error of the discretisation. It is computed beside the answer,
// which none of its failures takes away.
type survey struct {
	lab         *Lab
	states      func() ([][]float64, error)
	variance    func() ([]float64, error)
	examination func() (*tasks.Examination, error)
	beliefs     []pictured // before the answer
}

// startSurvey prepares for a gain from scans on some of days.
func startSurvey(ctx context.Context, lab *Lab, days []int) *survey {
	parameter := lab.belief.parameter(lab.experiment)
	s := &survey{
		lab:         lab,
		states:      later(func() ([][]float64, error) { return lab.backend.Solve(ctx, parameter) }),
		examination: startExamination(ctx, lab, parameter, days),
		variance: later(func() ([]float64, error) {
			if lab.experiment.Unknowns().Mesh == nil {
				return nil, nil
			}
			return lab.exact.PriorVariance(ctx)
		}),
	}
	s.beliefs = []pictured{s.picture("prior", nil, func() (*laplace.Posterior, error) { return new(laplace.Posterior), nil })}
	if scans := lab.belief.scans; len(scans) > 0 {
		s.beliefs = append(s.beliefs, s.picture("so far", scans.Days(), func() (*laplace.Posterior, error) { return lab.belief.Posterior, nil }))
	}
	return s
}

func startExamination(ctx context.Context, lab *Lab, parameter []float64, days []int) func() (*tasks.Examination, error) {
	return later(func() (*tasks.Examination, error) {
		if _, ok := lab.experiment.(experiment.Discretised); !ok {
			return nil, nil
		}
		return lab.exact.Examine(ctx, parameter, days, lab.Options)
	})
}

// finish gathers the survey, for an answer of gain nats from some measurements.
func (s *survey) finish(measured laplace.Data, gain float64) (*result.Fields, *result.Fit, *result.Discretisation) {
	lab := s.lab
	states, err := s.states()
	lab.spare("the best fit's states", err)
	f := describeFit(lab, states)
	discretisation := judgeDiscretisation(lab, s.examination, measured, gain)
	judgeCut(lab, states)

	fields := &result.Fields{Mesh: lab.experiment.Unknowns().Mesh, RegionNames: lab.Study.RegionNames}
	if fields.Mesh == nil {
		return fields, f, discretisation
	}
	fields.MAP = experiment.Parameter(lab.experiment, lab.belief.MAP)[:fields.Mesh.NumNodes()]
	fields.Sides, fields.Anatomy = lab.Study.Domain.Sides(), voxel.NewBackdrop(lab.Study.Background, lab.Study.Domain)
	s.addPictures(fields, s.beliefs)
	for i, sensor := range lab.Study.Sensors {
		fields.Sensors = append(fields.Sensors, result.Sensor{Name: lab.Study.SensorNames[i], Position: sensor.Position})
	}
	if _, ok := lab.experiment.(experiment.Density); ok && states != nil {
		fields.Days, fields.Growth = lab.days, states
	}
	if _, whole := experiment.PicturesOf(lab.experiment); whole && states != nil {
		for _, scan := range lab.fitted {
			fields.Scans = append(fields.Scans, fittedPicture(lab, states[lab.position(scan.Day)], scan))
		}
	}
	return fields, f, discretisation
}

// spare reports whether a part of the result has failed, and if so warns of it.
func (lab *Lab) spare(part string, err error) bool {
	if err != nil {
		lab.warn(fmt.Sprintf("%s could not be computed: %v", part, err))
	}
	return err != nil
}

func judgeDiscretisation(lab *Lab, examination func() (*tasks.Examination, error), measured laplace.Data, gain float64) *result.Discretisation {
	x, err := examination()
	if lab.spare("the check of the mesh and the time step", err) || x == nil {
		return nil
	}
	excess := gain * x.GainError(measured)
	lab.warn(check.Mesh(x.Resolution), check.Step(x.Resolution, gain, excess))
	return &result.Discretisation{StepState: x.StepState, StepGain: excess, MeshState: x.MeshState, MeshSize: x.MeshSize}
}

// judgeCut warns of the first day on which the tumour nears the cut of a cropped mesh.
func judgeCut(lab *Lab, states [][]float64) {
	density, ok := lab.experiment.(experiment.Density)
	if !ok || len(lab.Study.Cut) == 0 {
		return
	}
	lab.warn(check.Cut(lab.days, each.Map(states, func(state []float64) float64 {
		return slices.Max(each.At(state, each.Convert[int](lab.Study.Cut)))
	}), density.Threshold()))
}
