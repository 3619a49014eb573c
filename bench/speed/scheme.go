package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/sboed/sboed/internal/experiment/tumour/tables"
	"github.com/sboed/sboed/numerics/fem"
)

var (
	schemeLine = regexp.MustCompile(`(?m)^scheme\s*=.*\n`)
	stepLine   = regexp.MustCompile(`(?m)^step\s*=.*$`)
	fileLine   = regexp.MustCompile(`(?m)^(\w+\s*=\s*)"(.+\.\w+)"`)
)

// withScheme writes and loads a copy of a study that steps through time in another way.
func (b *benchmark) withScheme(path string, scheme fem.Scheme, step float64) (*tables.Study, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	folder, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	if !stepLine.Match(text) {
		return nil, fmt.Errorf("%s has no line that starts with step =", path)
	}
	text = stepLine.ReplaceAll(schemeLine.ReplaceAll(text, nil), fmt.Appendf(nil, "scheme = %q\nstep = %v", scheme, step))
	text = fileLine.ReplaceAllFunc(text, func(line []byte) []byte {
		parts := fileLine.FindSubmatch(line)
		if filepath.IsAbs(string(parts[2])) {
			return line
		}
		return fmt.Append(nil, string(parts[1]), strconv.Quote(filepath.Join(folder, string(parts[2]))))
	})
	copied := filepath.Join(b.dir, fmt.Sprintf("%s-%s", scheme, filepath.Base(path)))
	if err := os.WriteFile(copied, text, 0o600); err != nil {
		return nil, err
	}
	return tables.Load(copied)
}

// timeError returns the largest relative change in a day's state, over a few
// draws from the prior, when the step is cut to a sixteenth.
func timeError(p fem.Problem) (worst float64, err error) {
	const draws = 4
	var states [2][][]float64
	for i, step := range []float64{p.Step, p.Step / 16} {
		p.Step = step
		model, err := fem.New(p)
		if err != nil {
			return 0, err
		}
		for _, parameter := range priorFields(model)[:draws] {
			daily, err := model.States(parameter)
			if err != nil {
				return 0, err
			}
			states[i] = append(states[i], daily...)
		}
	}
	for i, exact := range states[1] {
		worst = max(worst, floats.Distance(states[0][i], exact, 2)/floats.Norm(exact, 2))
	}
	return worst, nil
}

// priorFields returns the log growth rates of priorDraws.
func priorFields(model *fem.Model) (fields [][]float64) {
	draws, mean := priorDraws(model.Dims()), model.PriorMean()
	for i := range draws.Rows {
		field := model.ParameterToField(draws.Row(i))[:len(mean)]
		floats.Add(field, mean)
		fields = append(fields, field)
	}
	return fields
}
