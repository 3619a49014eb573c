package design_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// A drug's concentration decays as c(t) = dose·exp(−kt). Which two of six blood
// samples tell most about the dose and the rate?
func Example() {
	hours := []float64{0.5, 1, 2, 4, 8, 24}
	const spread, noise = 0.3, 0.1 // of log dose and log k; of a measurement

	// The backend takes z ~ N(0, I), and gives outputs in units of the noise.
	backend := laplace.Explicit{Parameters: 2, Days: len(hours), Outputs: 1,
		Evaluate: func(day int, z, y []float64, jacobian [][]float64) error {
			dose, rate := 10*math.Exp(spread*z[0]), 0.25*math.Exp(spread*z[1])
			y[0] = dose * math.Exp(-rate*hours[day]) / noise
			jacobian[0][0] = spread * y[0]
			jacobian[0][1] = -spread * rate * hours[day] * y[0]
			return nil
		}}

	planner := design.Planner{Options: design.Options{Scans: 2, Samples: 1000}, Evaluator: design.Local(backend)}
	plan, err := planner.Plan(context.Background(), nil)
	if err != nil {
		log.Fatal(err)
	}
	for _, estimate := range plan.Ranking[:2] {
		fmt.Printf("%v h and %v h: %.1f nats\n", hours[estimate.Days[0]], hours[estimate.Days[1]], estimate.CEIG.Value)
	}
	// Output:
	// 0.5 h and 4 h: 5.5 nats
	// 0.5 h and 8 h: 5.2 nats
}
