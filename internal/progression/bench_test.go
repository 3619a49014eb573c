package progression_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sboed/sboed/internal/progression"
)

// BenchmarkPlan does what progression adds to a plan: 256 draws, a year of weekly
// candidates, the soonest four scans, and the delays of a thousand designs.
func BenchmarkPlan(b *testing.B) {
	f := growth(256, 52, 7, distuv.Normal{Mu: math.Log(0.005), Sigma: 0.5})
	for b.Loop() {
		s := progression.Scheduler{Timing: progression.NewTiming(f, progression.Rule{Increase: 1}.Days(f)), Candidates: f.Days[1:], MostRisk: 1}
		best := s.Soonest(4)[0]
		for range 1000 {
			s.Delays(best)
		}
	}
}
