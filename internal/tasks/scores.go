package tasks

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// encodeScores leaves out the measures that are all zero, as most are in most
// stages. Scores are most of what a coordinator receives and journals.
func encodeScores(scores []design.Score) *wire.Scores {
	list := func(measure func(design.Score) float64) []float32 {
		values := each.Map(scores, func(s design.Score) float32 { return float32(measure(s)) })
		if !slices.ContainsFunc(values, func(x float32) bool { return math.Float32bits(x) != 0 }) {
			return nil
		}
		return values
	}
	m := &wire.Scores{
		InformationGains:   list(func(s design.Score) float64 { return s.InformationGain }),
		VarianceReductions: list(func(s design.Score) float64 { return s.VarianceReduction }),
		GoalVariances:      list(func(s design.Score) float64 { return s.GoalVariance }),
		LaplaceErrors:      list(func(s design.Score) float64 { return s.LaplaceError }),
		EffectiveSamples:   list(func(s design.Score) float64 { return s.EffectiveSamples }),
	}
	for _, s := range scores {
		m.Stops, m.Failure = append(m.Stops, int32(s.Stop)), cmp.Or(m.Failure, encodeError(s.Err))
	}
	return m
}

// visitScores gives each score of a result, and returns how many there are.
func visitScores(payload []byte, visit func(i int, score design.Score)) (count int, err error) {
	var m wire.Scores
	if err := proto.Unmarshal(payload, &m); err != nil {
		return 0, err
	}
	for _, list := range [][]float32{m.InformationGains, m.VarianceReductions, m.GoalVariances, m.LaplaceErrors, m.EffectiveSamples} {
		if len(list) != 0 && len(list) != len(m.Stops) {
			return 0, errScoreCount
		}
	}
	at := func(list []float32, i int) float64 {
		if len(list) == 0 {
			return 0
		}
		return float64(list[i])
	}
	for i, stop := range m.Stops {
		score := design.Score{
			InformationGain: at(m.InformationGains, i), VarianceReduction: at(m.VarianceReductions, i), GoalVariance: at(m.GoalVariances, i),
			LaplaceError: at(m.LaplaceErrors, i), EffectiveSamples: at(m.EffectiveSamples, i), Stop: laplace.Stop(stop),
		}
		if score.Stop == laplace.Failed {
			score.Err = decodeError(m.Failure)
		}
		visit(i, score)
	}
	return len(m.Stops), nil
}

var errScoreCount = errors.New("a result has the wrong number of scores")

func joinScores(payloads [][]byte) ([]byte, error) {
	var scores []design.Score
	for _, payload := range payloads {
		if _, err := visitScores(payload, func(_ int, score design.Score) { scores = append(scores, score) }); err != nil {
			return nil, err
		}
	}
	return proto.Marshal(encodeScores(scores))
}
