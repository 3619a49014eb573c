package main

import (
	"fmt"
	"os"
	"slices"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/lano"
)

// describeModel is inspect for a surrogate's file.
func describeModel(path string, asJSON bool) error {
	file, err := os.Open(path)
	if err != nil {
		return fault.Input(err)
	}
	defer file.Close()
	if training.IsSubject(path) {
		return describeSubjectModel(file, asJSON)
	}
	d, err := lano.Describe(file)
	if err != nil {
		return fault.Inputf("%s: %w", path, err)
	}
	if asJSON {
		return cli.WriteJSON(os.Stdout, d)
	}
	o := d.Options
	_, err = fmt.Printf(`model        %s, %d weights, %d days
modes        %d in, %d out
training     %d samples, %d epochs, seed %d
test errors  state up to %.2f%%, Jacobian up to %.2f%%
fingerprint  %q
`, o.Architecture, d.Weights, d.Days, o.InputRank, o.OutputRank, o.Samples, o.Epochs, d.Seed,
		100*slices.Max(d.StateError), 100*slices.Max(d.JacobianError), d.Fingerprint)
	return err
}

func describeSubjectModel(file *os.File, asJSON bool) error {
	d, err := atlas.Describe(file)
	if err != nil {
		return fault.Inputf("%s: %w", file.Name(), err)
	}
	if asJSON {
		return cli.WriteJSON(os.Stdout, d)
	}
	_, err = fmt.Printf(`model        for one subject, after %d scans
serves       the %s estimator, on %d samples
training     %d draws, of which %d are inherited
error        up to %.2f%% of an added gain
`, len(d.Scans), d.Estimator, d.Samples, d.Charts, d.Inherited, 100*d.GainError)
	return err
}
