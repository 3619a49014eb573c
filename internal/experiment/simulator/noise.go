package simulator

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/readings"
	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// encodeNoise leaves a deviation of 1 where the outputs are yet to suggest one. Plain
// Gaussian noise has no Spread, as in the fingerprints of stored models.
func encodeNoise(spec *wire.Simulator, n tables.Noise, outputs int) {
	spec.Noise = each.Map(forEach(n.Variances, 1, outputs), math.Sqrt)
	if n.Distribution != readings.Gaussian || n.Shares != nil || n.Unknowns() > 0 {
		spec.Spread = &wire.Spread{
			Distribution: string(n.Distribution), Shares: forEach(n.Shares, 0, outputs), OwnDeviation: n.EstimateVariance, OwnShare: n.EstimateShare,
		}
	}
}

// forEach returns a value for each output, from as many, from one for all, or from none.
func forEach(values []float64, otherwise float64, outputs int) []float64 {
	if values == nil {
		values = []float64{otherwise}
	}
	return slices.Repeat(values, outputs/len(values))
}

// scalesOf returns that of each output.
func scalesOf(spec *wire.Simulator) (scales []readings.Scale) {
	for i, deviation := range spec.GetNoise() {
		scale := readings.Scale{Distribution: readings.Gaussian, Deviation: deviation}
		if spread := spec.GetSpread(); spread != nil {
			scale.Distribution, scale.Share = readings.Distribution(spread.GetDistribution()), spread.GetShares()[i]
		}
		scales = append(scales, scale)
	}
	return scales
}

// link reports whether the readings need one.
func (s *simulator) link() (readings.Link, bool) {
	spread := s.spec.GetSpread()
	link := readings.Link{Scales: scalesOf(s.spec), Limits: s.spec.GetLimits(), OwnDeviation: spread.GetOwnDeviation(), OwnShare: spread.GetOwnShare()}
	centres := s.whitened(slices.Clone(s.spec.GetCentre()))
	for day := range s.days() {
		link.Centres = append(link.Centres, s.share(centres, day))
	}
	return link, spread != nil || link.Limits != nil
}

func (s *simulator) Likelihood() experiment.Likelihood {
	l := experiment.Likelihood{Rows: s.sensorRows}
	if link, needed := s.link(); needed {
		l.Link, l.Own = link, kernel.NewMatrix(len(s.mean)-s.inputs, len(s.mean))
		for i := range l.Own.Rows {
			l.Own.Row(i)[s.inputs+i] = noiseDoubt
		}
	}
	return l
}

func (s *simulator) Observe(day int, scan study.Scan) laplace.Observation {
	if link, needed := s.link(); needed {
		return link.Observe(day, scan)
	}
	state := s.stateOf(s.spec.GetCentre(), day)
	for i, output := range scan.Sensors {
		state[output] = scan.Values[i]
	}
	o := laplace.Observation{Day: day, Values: s.Whiten(day, state)[:s.measured()]}
	if s.spec.GetHasSensors() || len(scan.Sensors) < s.measured() {
		o.Outputs = scan.Sensors
	}
	return o
}

// noiseScalars names the unknowns of the noise. Where outputs have different guesses, it
// is the factor on those that is named.
func (s *simulator) noiseScalars() (scalars []experiment.Scalar) {
	add := func(name string, power float64, guesses []float64) {
		scalar := experiment.Scalar{Name: name, Mean: power * math.Log(guesses[0]), Gradient: make([]float32, len(s.mean))}
		if slices.Min(guesses) < slices.Max(guesses) {
			scalar.Name, scalar.Mean = name+"_factor", 0
		}
		scalar.Gradient[s.inputs+len(scalars)] = float32(power * noiseDoubt)
		scalars = append(scalars, scalar)
	}
	if s.spec.GetSpread().GetOwnDeviation() {
		add("log_noise_variance", 2, s.spec.GetNoise())
	}
	if s.spec.GetSpread().GetOwnShare() {
		add("log_noise_share", 1, s.spec.GetSpread().GetShares())
	}
	return scalars
}

// guessDeviation returns about a tenth of how far a typical draw from the prior moves
// the outputs. It is a power of two, so that their last digits make no new experiment.
func (l *loan) guessDeviation(centre []float64) (float64, error) {
	const draws, share = 15, 0.1
	var moves []float64
	daily := l.days() * l.measured()
	for i := 0; i < draws && !l.lost(); i++ {
		if outputs, err := l.outputsAt(l.moved(l.mean, 1, l.direction(i))); err == nil {
			moves = append(moves, floats.Distance(outputs[:daily], centre[:daily], 2)/math.Sqrt(float64(daily)))
		}
	}
	if slices.Sort(moves); len(moves) == 0 || moves[len(moves)/2] == 0 {
		return 0, fmt.Errorf("draws from the prior do not move its outputs, so they suggest no noise; give %s under [observation]", tables.GuessKey)
	}
	return powerOfTwo(math.Sqrt2 * share * moves[len(moves)/2]), nil
}

// checkSigns refuses outputs at the prior mean that a log-normal reading or a count cannot
// have. Those that are below 0 by a solver's error count as 0.
func (l *loan) checkSigns(centre []float64, days []float64) error {
	const solverError = 1e-6
	distribution, daily := readings.Distribution(l.spec.GetSpread().GetDistribution()), centre[:l.days()*l.measured()]
	at := floats.MinIdx(daily)
	if distribution != readings.Lognormal && distribution != readings.Poisson || daily[at] >= -solverError*floats.Max(daily) {
		return nil
	}
	return fmt.Errorf("at the prior mean its output %d is %g on day %g, but distribution = %q needs outputs of 0 or more",
		at%l.measured()+1, daily[at], days[l.spec.GetDays()[at/l.measured()]], distribution)
}
