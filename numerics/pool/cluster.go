package pool

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// weighted is a point that a mixture is fitted to.
type weighted struct {
	z      []float64
	weight float64
}

func weightedOf(members []member, weights []float64) []weighted {
	points := make([]weighted, len(members))
	for i, m := range members {
		points[i] = weighted{make([]float64, len(m.z)), weights[i]}
		convert(points[i].z, m.z)
	}
	return points
}

// cluster is some points, and the Gaussian that has their moments.
type cluster struct {
	points          []weighted
	mass, effective float64
	mean            []float64
	covariance      *mat.SymDense
}

// fitMixture returns a proposal of count draws, for points whose weights add up to 1. It
// halves them again and again, and keeps the cuts that fit better than chance would.
func fitMixture(points []weighted, count int) (m mixture) {
	const deepest = 8
	whole := newCluster(points)
	leaves, _ := whole.leaves(whole.effective, deepest)
	var masses []float64
	for _, leaf := range leaves {
		if c, ok := leaf.component(); ok {
			m, masses = append(m, c), append(masses, leaf.mass)
		}
	}
	return m.share(masses, count)
}

func newCluster(points []weighted) cluster {
	const rounding = 1e-13 // the variance of float32's, which also keeps a single point a Gaussian
	d := len(points[0].z)
	c, squares := cluster{points: points, mean: make([]float64, d), covariance: mat.NewSymDense(d, nil)}, 0.0
	for _, p := range points {
		c.mass, squares = c.mass+p.weight, squares+p.weight*p.weight
		floats.AddScaled(c.mean, p.weight, p.z)
	}
	c.effective = c.mass * c.mass / squares
	floats.Scale(1/c.mass, c.mean)
	offset, sums := make([]float64, d), c.covariance.RawSymmetric().Data
	for _, p := range points {
		for i, x := range floats.SubTo(offset, p.z, c.mean) {
			floats.AddScaled(sums[i*d+i:(i+1)*d], x*p.weight/c.mass, offset[i:])
		}
	}
	for i := range d {
		sums[i*d+i] += rounding
	}
	return c
}

// component widens the Gaussian, the more the fewer points it rests on.
func (c cluster) component() (component, bool) {
	var factor mat.Cholesky
	var precision mat.SymDense
	if !factor.Factorize(c.covariance) || factor.InverseTo(&precision) != nil {
		return component{}, false
	}
	precision.ScaleSym(1/(1+float64(len(c.mean)+2)/c.effective), &precision)
	return newComponent(c.mean, &precision)
}

// merit returns the cluster's share of the mean log likelihood, less Akaike's penalty for
// some unknowns, where so many points count in all.
func (c cluster) merit(unknowns, effective float64) float64 {
	logDet, _ := mat.LogDet(c.covariance)
	return c.mass*(math.Log(c.mass)-logDet/2) - unknowns/effective
}

// leaves returns the best way to cut the cluster, and its merit. A half with too few points
// for a covariance may be a light mode, so each of them borrows that of the nearest leaf.
func (c cluster) leaves(effective float64, depth int) (leaves []cluster, merit float64) {
	d := float64(len(c.mean))
	fewest, whole := 2*len(c.mean)+4, c.merit((d+1)*(d+2)/2*c.effective/max(c.effective-d-2, 1), effective)
	if depth == 0 || len(c.points) <= fewest {
		return []cluster{c}, whole
	}
	var strays []weighted
	for _, half := range c.halves() {
		if len(half) < fewest {
			strays = append(strays, half...)
			continue
		}
		some, gain := newCluster(half).leaves(effective, depth-1)
		leaves, merit = append(leaves, some...), merit+gain
	}
	for i := 0; i < len(strays) && leaves != nil; i++ {
		stray := newCluster(strays[i : i+1])
		stray.covariance = slices.MinFunc(leaves, func(a, b cluster) int {
			return cmp.Compare(floats.Distance(a.mean, stray.mean, 2), floats.Distance(b.mean, stray.mean, 2))
		}).covariance
		leaves, merit = append(leaves, stray), merit+stray.merit(d+1, effective)
	}
	if leaves != nil && merit > whole {
		return leaves, merit
	}
	return []cluster{c}, whole
}

// halves cuts across the longest axis, where the two sides' means lie furthest apart
// for their masses (Otsu's rule). That is in a gap, if there is one.
func (c cluster) halves() [2][]weighted {
	_, axes := eigenpairs(c.covariance)
	axis, along, order := axes.RawRowView(len(c.mean)-1), make([]float64, len(c.points)), make([]int, len(c.points))
	for i, p := range c.points {
		along[i] = floats.Dot(axis, p.z) - floats.Dot(axis, c.mean)
	}
	floats.Argsort(along, order)
	sorted := slices.Clone(c.points)
	var cut int
	var mass, moment, widest float64
	for i, j := range order {
		sorted[i] = c.points[j]
		mass, moment = mass+sorted[i].weight, moment+sorted[i].weight*along[i]
		if between := moment * moment / (mass * (c.mass - mass)); i+1 < len(order) && between > widest {
			cut, widest = i+1, between
		}
	}
	return [2][]weighted{sorted[:cut], sorted[cut:]}
}

// eigenpairs returns those of a finite matrix, ascending, with the vectors as rows.
func eigenpairs(m mat.Symmetric) ([]float64, *mat.Dense) {
	var eigen mat.EigenSym
	var vectors mat.Dense
	eigen.Factorize(m, true)
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), mat.DenseCopyOf(vectors.T())
}
