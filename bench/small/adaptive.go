package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

const readingsOfASubject = 10

var fineGrid = grid{17, 0.25}

// subject has two sources, which the planner never sees.
type subject struct {
	rng      *rand.Rand
	sources  []float64
	places   []int
	readings []float64
}

func (s *subject) read(place int) float64 {
	s.places, s.readings = append(s.places, place), append(s.readings, fineGrid.signals(s.sources, []int{place}).draw(s.rng)...)
	return s.readings[len(s.readings)-1]
}

// adaptive plans the next reading after each.
func (b *benchmark) adaptive(ctx context.Context) (err error) {
	const draws = 500_000
	var spent cost
	score := new(bounds)
	for i := range b.Subjects {
		s := &subject{rng: rand.New(rand.NewPCG(3, uint64(i)))}
		if s.sources = drawSources(s.rng); b.InProcess {
			err = b.followInProcess(ctx, s)
		} else {
			err = b.follow(ctx, s, &spent)
		}
		if err != nil {
			return err
		}
		score.add(fineGrid.signals(s.sources, s.places), s.readings, draws, func(int) prediction { return fineGrid.signals(drawSources(s.rng), s.places) })
		fmt.Printf("subject %d scores %.2f\n", i+1, score.lower[i])
	}
	if fmt.Printf("adaptive location finding, %d subjects\n  scores %s\n", b.Subjects, score); !b.InProcess {
		fmt.Printf("  %s\n", spent)
	}
	return nil
}

// follow runs `plan` before each reading, in one output directory. Nothing here needs its forecast.
func (b *benchmark) follow(ctx context.Context, s *subject, spent *cost) error {
	flags := []string{"--policy=myopic", "--draws=16"}
	for i := range readingsOfASubject {
		plan, err := b.plan(ctx, "adaptive", locationStudy, fineGrid.server(), spent, flags...)
		if err != nil {
			return err
		}
		file := filepath.Join(b.dir, fmt.Sprint(i, ".csv"))
		if err := os.WriteFile(file, fmt.Appendf(nil, "sensor,value\n%s,%v\n", plan.Sensors[0], s.read(placeOf(plan.Sensors))), 0o644); err != nil {
			return err
		}
		flags = append(flags, "--scan=1="+file)
	}
	return os.RemoveAll(filepath.Join(b.dir, "adaptive"))
}

func (b *benchmark) followInProcess(ctx context.Context, s *subject) error {
	const noise = 0.5
	places := fineGrid.places()
	model := laplace.Explicit{Parameters: len(s.sources), Days: 1, Outputs: len(places), Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		for place := range y {
			y[place] = fineGrid.signal(z, place, jacobian[place]) / noise
			for k := range z {
				jacobian[place][k] /= noise
			}
		}
		return nil
	}}
	planner := design.Planner{
		Options:  design.Options{Scans: readingsOfASubject, Sensors: 1, Seed: b.Seed, Estimator: design.Nested, Policy: design.Myopic},
		Calendar: design.Calendar{Repeats: readingsOfASubject}, Reach: &design.Reach{Distance: math.Inf(1)}, Evaluator: design.Local(model),
	}
	_, err := planner.Run(ctx, func(_ int, sensors []int) ([]float32, error) {
		values := make([]float32, len(places))
		values[sensors[0]] = float32(s.read(sensors[0]) / noise)
		return values, nil
	})
	return err
}
