package design

import (
	"context"
	"errors"

	"github.com/sboed/sboed/numerics/laplace"
	"github.com/sboed/sboed/numerics/pool"
)

// pooled scores the designs of one stage by Nested.
type pooled struct {
	Evaluator     // for Linear
	belief        *pool.Belief
	target        pool.Target
	priorVariance float64
}

func newPooledTable(ctx context.Context, evaluator Evaluator, stage *Stage, scans laplace.Data) (*table, error) {
	pooler, ok := evaluator.(Pooler)
	if !ok {
		return nil, errors.New("the nested estimator needs an evaluator that is a Pooler")
	}
	draws := pooler.Pool(stage.InnerSamples, stage.Seed)
	belief, err := draws.Given(ctx, scans, stage.EffectiveDraws)
	if err != nil {
		return nil, err
	}
	p := &pooled{Evaluator: evaluator, belief: belief}
	switch stage.Criterion {
	case AOptimal:
		p.target, p.priorVariance = pool.Unknowns, draws.PriorVariance()
	case Goal:
		p.target = pool.Goal
	default:
	}
	stage.Scans, stage.Posterior = scans, belief.Gaussian()
	t := newTable(p, stage)
	t.pool = p
	return t, nil
}

func toCome(stage *Stage, design Design) laplace.Data {
	return Sample{}.Data(design, stage.Scans)[len(stage.Scans):]
}

func (p *pooled) Score(ctx context.Context, stage *Stage, designs []Design, first, end int, record func(design, sample int, score Score)) error {
	scans := make([]laplace.Data, len(designs))
	for i, design := range designs {
		scans[i] = toCome(stage, design)
	}
	return p.belief.Price(ctx, scans, p.target, first, end, func(sample int, values []pool.Value) {
		for design, value := range values {
			record(design, sample, p.scoreOf(value))
		}
	})
}

func (p *pooled) scoreOf(v pool.Value) Score {
	score := Score{InformationGain: v.Lower, Slack: v.Upper - v.Lower, EffectiveSamples: v.Effective}
	switch p.target {
	case pool.Goal:
		score.GoalVariance = v.Variance
	case pool.Unknowns:
		score.VarianceReduction = p.priorVariance - v.Variance
	default:
	}
	return score
}
