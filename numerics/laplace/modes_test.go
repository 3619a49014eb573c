package laplace_test

import (
	"math"
	"testing"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Two decays of equal weight: a search from equal rates keeps them equal. A grid puts the
// least cost at the log rates (−0.68, 0.67) and their mirror.
func TestASearchGoesOnFromASaddle(t *testing.T) {
	const noise = 0.05
	model := laplace.Explicit{Parameters: 2, Days: 1, Outputs: 3, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		for i, time := range []float64{0.25, 1, 3} {
			for j, logRate := range z {
				decayed := math.Exp(logRate) * time
				y[i], jacobian[i][j] = y[i]+math.Exp(-decayed)/noise, -decayed*math.Exp(-decayed)/noise
			}
		}
		return nil
	}}
	inverter, data := laplace.NewInverter(model, laplace.Options{}), laplace.Data{{Values: []float32{1.488 / noise, 0.742 / noise, 0.228 / noise}}}
	modes := inverter.Modes(kernel.NewMatrix(1, 2), data)
	if shares := laplace.Shares(modes); len(modes) != 2 || math.Abs(shares[0]-0.5) > 0.01 || modes[0].MAP[0]*modes[1].MAP[0] > 0 {
		t.Fatalf("the modes have the shares %v", shares)
	}
	for _, p := range append(modes, inverter.LeaveSaddles(inverter.Fit(data), data)) {
		if low, high := min(p.MAP[0], p.MAP[1]), max(p.MAP[0], p.MAP[1]); p.Stop != laplace.Converged || math.Hypot(float64(low)+0.68, float64(high)-0.67) > 0.015 {
			t.Errorf("a search stops at %v: %v", p.MAP, p.Stop)
		}
	}
}

// At the origin, the cost of a product rises along both axes, and falls only between them.
func TestASaddleBetweenTheAxesIsFound(t *testing.T) {
	model := laplace.Explicit{Parameters: 2, Days: 1, Outputs: 1, Evaluate: func(_ int, z, y []float64, jacobian [][]float64) error {
		y[0], jacobian[0][0], jacobian[0][1] = 4*z[0]*z[1], 4*z[1], 4*z[0]
		return nil
	}}
	inverter, data := laplace.NewInverter(model, laplace.Options{}), laplace.Data{{Values: []float32{4}}}
	p := inverter.LeaveSaddles(inverter.Fit(data), data)
	if product := p.MAP[0] * p.MAP[1]; p.Stop != laplace.Converged || math.Abs(float64(product)-15.0/16) > 0.01 {
		t.Errorf("the search stops at %v: %v", p.MAP, p.Stop)
	}
}
