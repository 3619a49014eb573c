package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

// bloodStudy takes the hours and the number of samples.
const bloodStudy = `
[simulator]
[prior]
names = ["log_absorption", "log_elimination", "log_volume"]
mean = [0.0, -2.302585093, 2.995732274]
std = 0.2236067977
[observation]
noise_variance = 0.1
noise_share = 0.1
[design]
candidates = [%s]
scans = %d
`

// blood times five samples, and then fifteen, among the quarters of an hour of one day.
func (b *benchmark) blood(ctx context.Context) error {
	const quarters, subjects, draws = 96, 10_000, 20_000
	var hours []string
	for quarter := range quarters {
		hours = append(hours, fmt.Sprint(float64(quarter+1)/4))
	}
	for _, samples := range []int{5, 15} {
		var spent cost
		study := fmt.Sprintf(bloodStudy, strings.Join(hours, ", "), samples)
		plan, err := b.plan(ctx, fmt.Sprint("blood", samples), study, "PYTHONPATH=examples/simulator python3 -B bench/small/count.py bench/small/blood.py", &spent)
		if err != nil {
			return err
		}
		score := scoreFixed(subjects, draws, func(rng *rand.Rand) prediction { return concentrations(rng, plan.Best) })
		fmt.Printf("%d blood samples: %v\n  %s\n  scores %s\n  %s\n", samples, plan.Best, claim(plan), score, spent)
	}
	return nil
}

func concentrations(rng *rand.Rand, hours []float64) prediction {
	around := func(median float64) float64 { return median * math.Exp(math.Sqrt(0.05)*rng.NormFloat64()) }
	absorption, elimination, volume := around(1), around(0.1), around(20)
	means := make([]float64, len(hours))
	for i, hour := range hours {
		means[i] = 400 / volume * absorption * (math.Exp(-elimination*hour) - math.Exp(-absorption*hour)) / (absorption - elimination)
	}
	return predictionOf(means, func(mean float64) float64 { return 0.1 + 0.01*mean*mean })
}
