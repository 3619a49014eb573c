package command

import (
	"context"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/tasks"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// pictured is what is believed after scans on some days, as the report shows it.
type pictured struct {
	name   string
	days   []int
	spread func() (tasks.Spread, error)
}

// picture starts on the spread of a posterior in the experiment's coordinates.
func (s *survey) picture(name string, days []int, posterior func() (*laplace.Posterior, error)) pictured {
	return pictured{name, days, later(func() (tasks.Spread, error) {
		p, err := posterior()
		if err != nil {
			return tasks.Spread{}, err
		}
		variance, err := s.variance()
		return tasks.SpreadOf(s.lab.experiment, variance, p), err
	})}
}

// expect pictures scans that are still to come as the MAP point predicts them.
func (s *survey) expect(ctx context.Context, name string, d design.Design) pictured {
	lab := s.lab
	return pictured{name, d.Days, later(func() (tasks.Spread, error) {
		variance, err := s.variance()
		if err != nil {
			return tasks.Spread{}, err
		}
		return lab.backend.Expect(ctx, lab.belief.reduced.Gaussian.MAP, lab.backend.ReduceScans(lab.belief.scans), d, lab.Options.Rank, variance)
	})}
}

// addPictures returns the eigenvalues of the last.
func (s *survey) addPictures(fields *result.Fields, shown []pictured) (eigenvalues []float64) {
	for _, p := range shown {
		spread, err := p.spread()
		if eigenvalues = spread.Eigenvalues; s.lab.spare("the picture of uncertainty ("+p.name+")", err) || fields.Mesh == nil {
			continue
		}
		fields.Beliefs = append(fields.Beliefs, result.Belief{
			Name: p.name, Days: each.At(s.lab.days, p.days), Eigenvalues: spread.Eigenvalues, Deviation: spread.Deviation,
		})
	}
	return eigenvalues
}

// addDesigns adds the pictures of some designs, of which the last is the chosen one.
func (s *survey) addDesigns(fields *result.Fields, chosen design.Design, shown []pictured) {
	s.lab.markSensors(fields, chosen)
	s.lab.warn(judgeRank(s.lab, s.addPictures(fields, shown)))
}
