package pool

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// component is a Student's t in d dimensions with d + 4 degrees of freedom. Its tails
// outlast any Gaussian's, and it wastes no more draws as d grows.
type component struct {
	centre []float64
	root   mat.TriDense // U, where UᵀU is the inverse of its scale
	peak   float64      // its density at the centre
	count  int          // of its draws
}

// newComponent fails for a precision that is not positive definite.
func newComponent(centre []float64, precision mat.Symmetric) (c component, ok bool) {
	var factor mat.Cholesky
	if !factor.Factorize(precision) {
		return c, false
	}
	d := float64(len(centre))
	above, _ := math.Lgamma(d + 2)
	below, _ := math.Lgamma(d/2 + 2)
	c.centre, c.peak = centre, math.Exp(above-below+(factor.LogDet()-d*math.Log((d+4)*math.Pi))/2)
	factor.UTo(&c.root)
	return c, true
}

// density is peak·(1 + r²/(d + 4))^−(d + 2), with r = ‖U(z − centre)‖.
func (c *component) density(z []float32) float64 {
	root, squares := c.root.RawTriangular(), 0.0
	for i := range z {
		sum := 0.0
		for j := i; j < len(z); j++ {
			sum += root.Data[i*root.Stride+j] * (float64(z[j]) - c.centre[j])
		}
		squares += sum * sum
	}
	density, fall := c.peak, 1/(1+squares/float64(len(z)+4))
	for range len(z) + 2 {
		density *= fall
	}
	return density
}

func (c *component) draw(rng *rand.Rand, z []float32) {
	freedom, root, offset := float64(len(z)+4), c.root.RawTriangular(), make([]float64, len(z))
	stretch := math.Sqrt(freedom / distuv.ChiSquared{K: freedom, Src: rng}.Rand())
	for i := len(z) - 1; i >= 0; i-- {
		row := root.Data[i*root.Stride:][:len(z)]
		offset[i] = (stretch*rng.NormFloat64() - floats.Dot(row[i+1:], offset[i+1:])) / row[i]
		z[i] = float32(c.centre[i] + offset[i])
	}
}

// mixture is a proposal: some draws from each of its components.
type mixture []component

// share gives out about count draws. Half follow the masses, and half go to all alike, so
// that a light component is not lost.
func (m mixture) share(masses []float64, count int) mixture {
	for i, mass := range masses {
		m[i].count = int(math.Ceil(float64(count) * (mass/floats.Sum(masses) + 1/float64(len(m))) / 2))
	}
	return m
}

// crowding returns Σ count × density.
func (m mixture) crowding(z []float32) (sum float64) {
	for i := range m {
		sum += float64(m[i].count) * m[i].density(z)
	}
	return sum
}

func (m mixture) draw(rng *rand.Rand) kernel.Matrix {
	var values []float32
	var d int
	for _, c := range m {
		d = len(c.centre)
		for range c.count {
			values = append(values, make([]float32, d)...)
			c.draw(rng, values[len(values)-d:])
		}
	}
	return kernel.View(len(values)/max(d, 1), d, values)
}

// atModes returns a proposal of count draws, with a component like each Gaussian.
func atModes(modes []*laplace.Posterior, count int) (m mixture) {
	var masses []float64
	for i, share := range laplace.Shares(modes) {
		const negligible = 1e-6
		if c, ok := atMode(modes[i]); ok && share > negligible {
			m, masses = append(m, c), append(masses, share)
		}
	}
	return m.share(masses, count)
}

// atMode takes the precision I + Σ λwwᵀ.
func atMode(p *laplace.Posterior) (component, bool) {
	d := len(p.MAP)
	centre, vector, precision := make([]float64, d), make([]float64, d), mat.NewSymDense(d, nil)
	for i := range d {
		precision.SetSym(i, i, 1)
	}
	for k, value := range p.Eigenvalues {
		convert(vector, p.Eigenvectors.Row(k))
		precision.SymRankOne(precision, value, mat.NewVecDense(d, vector))
	}
	convert(centre, p.MAP)
	return newComponent(centre, precision)
}
