package laplace

import (
	"crypto/sha256"
	"encoding/binary"
	"math/rand/v2"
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
