package laplace

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/samplemv"

	"github.com/sboed/sboed/numerics/kernel"
)

// NewStream returns the random stream named by seed and keys. Streams with
// different names are independent, so any draw can be repeated anywhere.
func NewStream(seed uint64, keys ...uint64) *rand.Rand {
	name := binary.LittleEndian.AppendUint64(nil, seed)
	for _, key := range keys {
		name = binary.LittleEndian.AppendUint64(name, key)
	}
	state := sha256.Sum256(name)
	return rand.New(rand.NewPCG(binary.LittleEndian.Uint64(state[:]), binary.LittleEndian.Uint64(state[8:])))
}

// FillNormal overwrites x with independent standard normal draws.
func FillNormal(rng *rand.Rand, x []float32) {
	for i := range x {
		x[i] = float32(rng.NormFloat64())
	}
}

// FillEvenly overwrites each row with a standard normal draw. They are scrambled Halton
// points, which in few dimensions cover the distribution more evenly than chance does.
func FillEvenly(rng *rand.Rand, rows kernel.Matrix) {
	normal, _ := distmv.NewNormal(make([]float64, rows.Cols), mat.NewDiagDense(rows.Cols, slices.Repeat([]float64{1}, rows.Cols)), nil)
	even := mat.NewDense(rows.Rows, rows.Cols, nil)
	samplemv.Halton{Kind: samplemv.Owen, Q: normal, Src: rng}.Sample(even)
	for i := range rows.Rows {
		convert(rows.Row(i), even.RawRowView(i))
	}
}
