package command

import (
	"context"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// namedData are the scans of a design that the report shows.
type namedData struct {
	name  string
	scans laplace.Data
}

// pictures gathers the pictures of a report.
func pictures(ctx context.Context, lab *Lab, chosen design.Design, growth [][]float64, posterior *laplace.Posterior, shown []namedData) (*result.Fields, error) {
	variance, err := lab.exact.PriorVariance(ctx)
	if err != nil {
		return nil, err
	}
	f := &result.Fields{
		Mesh: lab.Study.Problem.Mesh, RegionNames: lab.Study.RegionNames, Days: lab.days, Growth: growth,
		MAP: experiment.Parameter(lab.experiment, posterior.MAP), Beliefs: []result.Belief{{Name: "prior", Deviation: experiment.Deviations(lab.experiment, variance, new(laplace.Posterior))}},
	}
	for i, sensor := range lab.Study.Sensors {
		f.Sensors = append(f.Sensors, result.Sensor{Name: lab.Study.SensorNames[i], Position: sensor.Position, Chosen: slices.Contains(chosen.Sensors, i)})
	}
	for _, data := range shown {
		p, err := fit(ctx, lab, data.scans)
		if err != nil {
			return nil, err
		}
		if p.Stop != laplace.Converged {
			lab.warn(fmt.Sprintf("the MAP search behind the picture %q did not converge (%v)", data.name, p.Stop))
		}
		f.Beliefs = append(f.Beliefs, result.Belief{
			Name: data.name, Days: lab.daysAt(data.scans.Days()), Eigenvalues: p.Eigenvalues,
			Deviation: experiment.Deviations(lab.experiment, variance, p),
		})
	}
	return f, nil
}
