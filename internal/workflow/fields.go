package workflow

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// namedData are the scans of a design that the report shows.
type namedData struct {
	name  string
	scans laplace.Data
}

// fields gathers the pictures of a report.
func (j *Job) fields(ctx context.Context, chosen design.Design, growth [][]float64, posterior *laplace.Posterior, shown []namedData) (*result.Fields, error) {
	variance := j.exact.FEM.PriorVariance()
	f := &result.Fields{
		Mesh: j.Study.Problem.Mesh, RegionNames: j.Study.RegionNames, Days: j.Study.Candidates, Growth: growth,
		MAP: j.exact.Field(posterior.MAP), Beliefs: []result.Belief{{Name: "prior", Deviation: roots(variance)}},
	}
	for i, sensor := range j.Study.Sensors {
		f.Sensors = append(f.Sensors, result.Sensor{Name: j.Study.SensorNames[i], Position: sensor.Position, Chosen: slices.Contains(chosen.Sensors, i)})
	}
	for _, data := range shown {
		p, err := j.fit(ctx, data.scans)
		if err != nil {
			return nil, err
		}
		if p.Stop != laplace.Converged {
			j.warn(fmt.Sprintf("the MAP search behind the picture %q did not converge (%v)", data.name, p.Stop))
		}
		f.Beliefs = append(f.Beliefs, result.Belief{
			Name: data.name, Days: j.days(data.scans.Days()), Eigenvalues: p.Eigenvalues,
			Deviation: roots(j.exact.FEM.PosteriorVariance(variance, p)),
		})
	}
	return f, nil
}

func roots(variance []float64) []float64 {
	deviation := make([]float64, len(variance))
	for node, square := range variance {
		deviation[node] = math.Sqrt(square)
	}
	return deviation
}
