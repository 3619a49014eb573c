package command

import (
	"context"

	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/fault"
)

// View opens the experiment of a checked request in this process alone, with no
// actors and no output directory. It is through the user's surrogate, if there is one.
func (r *Request) View(ctx context.Context, kinds experiment.Kinds) (*experiment.View, error) {
	e, err := kinds.Open(ctx, r.definition.Kind, r.definition.Encoded)
	if err != nil {
		return nil, fault.Inputf("%s: %w", r.Study.Path, err)
	}
	view := experiment.NewView(e)
	if r.givenModel == nil {
		return view, nil
	}
	if view, err = view.Through(r.givenModel.Bytes); err != nil {
		return nil, fault.Inputf("%s: %w", r.givenModel.Path, err)
	}
	r.judgeSurrogate(view.Surrogate)
	return view, nil
}

// Candidates returns their positions among the days of the view.
func (r *Request) Candidates() []int { return r.calendar.Candidates }

// SurrogatePath returns the file of the lab's surrogate.
func (lab *Lab) SurrogatePath() string { return lab.model.Path }
