package command

import (
	"fmt"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/check"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/training"
	"github.com/sboed/sboed/numerics/atlas"
	"github.com/sboed/sboed/numerics/design"
)

// suitsOwnSurrogate reports whether a surrogate for the subject's posterior can serve the
// request. It knows the gains of whole days, for the stage that follows the scans.
func (r *Request) suitsOwnSurrogate() bool {
	o := r.Options
	return r.OneStage && len(r.fitted) > 0 && r.Study.Served == "" && r.Study.Repeats <= 1 && o.Sensors == 0 &&
		o.Criterion == design.EIG && o.Policy != design.Static && (o.Estimator == design.Linear || o.Estimator == design.MAP)
}

// takesOwnSurrogate reports whether it does serve. A network that the user has given comes
// first, and so does one in the output directory, unless the backend was chosen by its cost.
func (r *Request) takesOwnSurrogate() bool {
	return r.Backend == experiment.LANO && r.suitsOwnSurrogate() && r.givenModel == nil &&
		(r.givenOwn != nil || r.choseOwn || training.Find(r.Out, r.definition.Fingerprint) == nil)
}

func (r *Request) readOwnModel() (err error) {
	if !r.suitsOwnSurrogate() {
		return fault.Inputf("%s is the surrogate of one subject's scans, so it serves only plan and compare after those scans, "+
			"for the gain of whole days by the linear or map estimator; leave out --model", r.ModelPath)
	}
	r.givenOwn, err = training.ReadSubject(r.ModelPath)
	return err
}

// checkOwnModel refuses one that was made for other scans than the first of these.
func (r *Request) checkOwnModel(e experiment.Experiment) error {
	if r.givenOwn == nil || r.givenOwn.Precedes(r.origin(e)) {
		return nil
	}
	return fault.Inputf("%s does not fit %s: it was made for another subject, or for other scans; leave out --model", r.ModelPath, r.Study.Path)
}

func (r *Request) origin(e experiment.Experiment) atlas.Origin {
	return atlas.Origin{Times: r.days, Scans: each.Map(r.fitted, func(s study.Scan) string {
		o := e.Observe(r.position(s.Day), s)
		return task.Hash(fmt.Append(nil, s.Day, o.Outputs, o.Values))
	})}
}

func (lab *Lab) ownSurrogate() *training.Subject {
	origin := lab.origin(lab.experiment)
	origin.NoiseFactor = lab.backend.NoiseFactor()
	return &training.Subject{Dispatcher: lab.backend.SamplingBy(lab.sampling()), Origin: origin, Dir: lab.Out, Given: lab.givenOwn}
}

// recordOwn notes the subject's own surrogate, if a plan has gone by one.
func (lab *Lab) recordOwn(r *result.Record) {
	if lab.own == nil || lab.own.Model == nil {
		return
	}
	m := lab.own.Model
	lab.warn(check.OwnSurrogate(m.GainError, m.Charts))
	r.Warnings = lab.Study.Warnings.All()
	r.Backend, r.ModelSHA256 = experiment.LANO, m.Hash()
	r.Surrogate = &result.OwnSurrogate{Draws: m.Charts, Inherited: m.Inherited, GainError: m.GainError}
}
