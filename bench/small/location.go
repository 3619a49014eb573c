package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http"
	"os"
	"strconv"

	"github.com/sboed/sboed/internal/umbridge"
)

// locationStudy has one day, on which a sensor reads ten times wherever it likes.
const locationStudy = `
[simulator]
[prior]
mean = [0.0, 0.0, 0.0, 0.0]
std = 1.0
[observation]
noise_variance = 0.25
[sensors]
count = 1
reach = inf
[design]
candidates = [1]
scans = 10
repeats = 10
`

// grid is a square of places around the origin, which are numbered from 0.
type grid struct {
	side    int
	spacing float64
}

func (g grid) places() (all []int) {
	for place := range g.side * g.side {
		all = append(all, place)
	}
	return all
}

// signal returns the logarithm of that of two sources, and sets its gradient.
func (g grid) signal(sources []float64, place int, gradient []float64) float64 {
	x, y := g.spacing*(float64(place/g.side)-float64(g.side-1)/2), g.spacing*(float64(place%g.side)-float64(g.side-1)/2)
	sum := 0.1
	for k := 0; k < len(sources); k += 2 {
		across, up := x-sources[k], y-sources[k+1]
		strength := 1 / (1e-4 + across*across + up*up)
		sum, gradient[k], gradient[k+1] = sum+strength, 2*across*strength*strength, 2*up*strength*strength
	}
	for k := range gradient {
		gradient[k] /= sum
	}
	return math.Log(sum)
}

func (g grid) signals(sources []float64, places []int) prediction {
	means, gradient := make([]float64, len(places)), make([]float64, len(sources))
	for i, place := range places {
		means[i] = g.signal(sources, place, gradient)
	}
	return predictionOf(means, func(float64) float64 { return 0.25 })
}

func drawSources(rng *rand.Rand) []float64 {
	return []float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
}

// field is the model of every place.
type field struct {
	umbridge.Model
	grid
	calls *os.File
}

func (f field) Shape() umbridge.Shape {
	return umbridge.Shape{Inputs: []int{4}, Outputs: []int{f.side * f.side}, Support: umbridge.Support{Evaluate: true}}
}

func (f field) Evaluate(sources []float64) ([][]float64, error) {
	_, err := f.calls.WriteString(".")
	return [][]float64{f.signals(sources, f.places()).means}, err
}

func (g grid) serve() (err error) {
	f := field{grid: g}
	if f.calls, err = os.OpenFile(os.Getenv("CALLS"), os.O_WRONLY|os.O_APPEND, 0); err != nil {
		return err
	}
	handler, err := umbridge.NewHandler("forward", 1, func(json.RawMessage) (umbridge.Model, error) { return f, nil })
	if err != nil {
		return err
	}
	return http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), handler)
}

func (g grid) server() string {
	return fmt.Sprintf("%q --serve-grid=%d,%g", os.Args[0], g.side, g.spacing)
}

// placeOf reads the name of an output, which is its number from 1.
func placeOf(sensors []string) int {
	number, _ := strconv.Atoi(sensors[0])
	return number - 1
}

// static plans all ten readings at once, on a coarse grid.
func (b *benchmark) static(ctx context.Context) error {
	const subjects, draws = 2000, 100_000
	var spent cost
	g := grid{5, 0.6}
	plan, err := b.plan(ctx, "static", locationStudy, g.server(), &spent)
	if err != nil {
		return err
	}
	var places []int
	for _, sensors := range plan.Route {
		places = append(places, placeOf(sensors))
	}
	score := scoreFixed(subjects, draws, func(rng *rand.Rand) prediction { return g.signals(drawSources(rng), places) })
	fmt.Printf("static location finding: %v\n  %s\n  scores %s\n  %s\n", plan.Route, claim(plan), score, spent)
	return nil
}
