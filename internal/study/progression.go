package study

import (
	"errors"
	"strconv"
	"strings"
	"unicode"

	"github.com/sboed/sboed/internal/progression"
)

// Delay is the criterion that catches progression soonest.
const Delay = "delay"

// Progression is what scans are to catch in time.
type Progression struct {
	progression.Rule
	Quantity string  // "" is the model's only one
	Unit     string  // of Limit, until the kind of model has converted it
	Risk     float64 // that no wait may pass; 0 is no limit
}

type progressionTable struct {
	Quantity string  `toml:"quantity"`
	Limit    Literal `toml:"limit"`
	Increase float64 `toml:"increase"`
	Renew    bool    `toml:"renew"`
	Risk     float64 `toml:"risk"`
}

func (l *Loader) loadProgression() {
	const mostIncrease = 10
	keys := l.Common.Progression
	if !l.Has("progression") {
		if l.Study.Criterion == Delay {
			l.Failf("design.criterion", `is "delay", which needs a [progression] table with a limit or an increase`)
		}
		return
	}
	p := &Progression{Rule: progression.Rule{Increase: keys.Increase, Renew: keys.Renew}, Quantity: keys.Quantity, Risk: keys.Risk}
	switch {
	case l.Has("progression.limit"):
		l.Forbid("progression", "cannot go with progression.limit: give a fixed limit, or an increase over the least so far", "increase", "renew")
		p.Limit, p.Unit = l.amount("progression.limit", keys.Limit)
	case !l.Has("progression.increase"):
		l.FailAt(l.Line("progression"), errors.New("[progression] needs limit or increase"))
	case !(p.Increase > 0 && p.Increase < mostIncrease):
		l.Failf("progression.increase", "is %g, but must be a share above 0 and below %d: 0.4 is a rise of 40%%", p.Increase, mostIncrease)
	}
	if l.Has("progression.risk") && !(p.Risk > 0 && p.Risk < 1) {
		l.Failf("progression.risk", "is %g, but must be a chance above 0 and below 1: 0.1 is 10%%", p.Risk)
	}
	l.Study.Progression = p
}

// amount reads a number, or one with its unit in quotes.
func (l *Loader) amount(name string, value Literal) (number float64, unit string) {
	number, ok := value.Number()
	if at := strings.IndexFunc(value.Text, func(r rune) bool { return unicode.IsLetter(r) && r != 'e' }); value.IsText() && at > 0 {
		var err error
		number, err = strconv.ParseFloat(strings.TrimSpace(value.Text[:at]), 64)
		unit, ok = strings.TrimSpace(value.Text[at:]), err == nil
	}
	if !ok {
		l.Failf(name, `must be a number, or one with its unit in quotes, such as "30 ml"`)
	}
	Within(l.Document, name, number, -MaxMagnitude, MaxMagnitude)
	return number, unit
}
