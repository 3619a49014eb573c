package check

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
)

const askForNested = `estimator = "nested" under [design] counts every mode, for up to 32 unknowns`

// Modes warns of a posterior with several. allKept says that its draws cover them all.
func Modes(modes []result.Mode, allKept bool) string {
	const mostModes, mostValues = 4, 4
	var places []string
	for _, m := range modes[:min(len(modes), mostModes)] {
		place := fmt.Sprintf("%.0f%%", 100*m.Share)
		for i, name := range slices.Sorted(maps.Keys(m.Values))[:min(len(m.Values), mostValues)] {
			place += fmt.Sprintf("%s %s = %.3g", []string{" at", ","}[min(i, 1)], name, m.Values[name])
		}
		places = append(places, place)
	}
	text := fmt.Sprintf("the scans fit in more than one way: the posterior has %d modes, with %s", len(modes), strings.Join(places, "; "))
	if allKept {
		return text + ". Intervals and forecasts cover them all, so a mean may lie between them"
	}
	return text + ". The fit describes only the first, so its intervals may be far too narrow; " + askForNested
}

// HiddenModes warns of a gain that assumes one mode, given how the posteriors of some
// simulated subjects divide among theirs. The entropy of that is about what it overstates.
func HiddenModes(where string, shares [][]float64) string {
	const harmless = 0.1 // nats
	excess := 0.0
	for _, subject := range shares {
		excess += stat.Entropy(subject) / float64(len(shares))
	}
	if excess < harmless {
		return ""
	}
	return fmt.Sprintf("%s: the best design leaves a posterior with several modes, of which this estimator sees one, "+
		"so its gain is too high by %.1f nats or more, and the ranking may be wrong; %s", where, excess, askForNested)
}

// Bounds warns of a nested estimate that they do not pin down.
func Bounds(where string, b *design.Bounds) string {
	const wide = 0.5 // nats
	if b == nil || b.Upper.Value-b.Lower.Value < wide {
		return ""
	}
	return fmt.Sprintf("%s: the gain is only known to lie between %.2f and %.2f nats, and the first is given; more --inner-samples may narrow that",
		where, b.Lower.Value, b.Upper.Value)
}

// Pool warns of one in which far fewer draws count than were sought.
func Pool(effective float64, sought int) string {
	if effective >= fewEffective*float64(sought) {
		return ""
	}
	return fmt.Sprintf("only %.0f draws of the posterior count, where %d were sought, so it is rough and may lack a mode: "+
		"raise --inner-samples, or use another estimator", effective, sought)
}

// FailedDraws warns of a pool's, unless they are as rare as the far tails that it also tries.
func FailedDraws(failed, draws int, cause error) string {
	const rare = 0.002
	if float64(failed) <= rare*float64(draws) {
		return ""
	}
	return Dropped("the pool of draws", failed, draws, cause)
}

// Gaussian warns of one that stands for a posterior of another shape.
func Gaussian(serves bool) string {
	if serves {
		return ""
	}
	return `the posterior is far from the Gaussian that stands for it, so intervals and forecasts may be biased; ` +
		`--posterior sampled, or estimator = "nested" under [design], draws from the posterior itself, for many more calls`
}
