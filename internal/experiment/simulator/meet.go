package simulator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/experiment/simulator/tables"
	"github.com/sboed/sboed/internal/experiment/simulator/wire"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/umbridge"
)

// mostColumns is the longest parameter whose Jacobian is formed by columns unasked.
const mostColumns = 128

// meet fits a study to its server. It also returns the names of a state's values.
func (k *Kind) meet(ctx context.Context, from *tables.Study, days []float64) (*simulator, []string, error) {
	m := from.Simulator
	spec := &wire.Simulator{
		Model: &wire.Model{Name: m.Name, Config: m.Config, Days: int32(len(m.Days))}, Prior: encodePrior(from),
		Days:           each.Map(days, func(day float64) int32 { return int32(m.Position(day)) }),
		ParameterNames: m.Prior.Names, HasSensors: m.HasSensors, TimeoutNanoseconds: int64(m.Timeout),
	}
	p, grid, err := k.openPrior(spec.GetPrior())
	if err != nil {
		return nil, nil, fault.Inputf("%s: %w", from.Path, err)
	}
	server := k.servers.take()
	defer k.servers.giveBack(server)
	refuse := func(err error) error {
		return cmp.Or(ctx.Err(), fault.Inputf("%s: %w", from.Path, server.blame(err)))
	}
	if err := server.open(ctx, spec, func(umbridge.Shape) bool { return true }); err != nil {
		return nil, nil, refuse(err)
	}
	shape := server.remote.Shape
	spec.Model.OutputSizes = each.Convert[int32](shape.Outputs)
	if m.Derivatives != tables.Differences {
		spec.Model.Gradient, spec.Model.ApplyJacobian = shape.Support.Gradient, shape.Support.ApplyJacobian
	}
	l, err := layOut(shape.Outputs, len(m.Days))
	if err = cmp.Or(checkInputs(from, shape, len(p.PriorMean())), err); err != nil {
		return nil, nil, refuse(err)
	}
	names, err := m.CheckOutputs(l.days[0].size)
	if err != nil {
		return nil, nil, err
	}
	encodeNoise(spec, m.Noise, len(names))
	spec.Limits = from.Gauge.Limits(len(names))
	if names, err = aim(spec, from, l, names, days); err != nil {
		return nil, nil, fault.Inputf("%s: %w", from.Path, err)
	}
	s, err := newSimulator(spec, p, grid, &k.servers)
	if err == nil {
		err = (&loan{simulator: s, errand: experiment.NewErrand(ctx), server: server}).survey(from)
	}
	if err != nil {
		return nil, nil, refuse(err)
	}
	return s, names, nil
}

func checkInputs(from *tables.Study, shape umbridge.Shape, parameters int) error {
	switch {
	case !shape.Support.Evaluate:
		return errors.New("its model does not support Evaluate")
	case len(shape.Inputs) != 1:
		return fmt.Errorf("its model takes %d input vectors, but must take one, with all unknowns end to end", len(shape.Inputs))
	case shape.Inputs[0] != parameters && from.Domain != nil:
		return fmt.Errorf("its input has %d values, but the mesh has %d nodes in cells", shape.Inputs[0], parameters)
	case shape.Inputs[0] != parameters:
		return fmt.Errorf("its input has %d values, but %s has %d", shape.Inputs[0], from.Simulator.Prior.Key, parameters)
	case parameters > mostColumns && !shape.Support.Gradient && from.Simulator.Derivatives != tables.Differences:
		return fmt.Errorf("it has no Gradient, which more than %d unknowns need: each Jacobian would take %d calls; add Gradient to the server, "+
			"describe the unknowns by fewer numbers, or accept that cost with derivatives = %q under [simulator]", mostColumns, parameters, tables.Differences)
	}
	return nil
}

// aim settles the goal, and adds its name to those of the outputs if it is a further one.
func aim(spec *wire.Simulator, from *tables.Study, l layout, names []string, days []float64) ([]string, error) {
	const mostBesideGoal = 1 << 13 // outputs; the matrix that picks them from a state is dense
	m := from.Simulator
	switch {
	case from.Goal != nil:
		output := slices.Index(names, m.GoalName)
		if m.GoalName == "" && len(names) == 1 {
			output = 0
		}
		if output < 0 {
			return nil, fmt.Errorf("[goal] has a day, so its quantity must be one of the simulator's outputs: %.60q", names[:min(len(names), 20)])
		}
		day := slices.IndexFunc(days, func(day float64) bool { return study.SameDay(day, from.Goal.Day) })
		spec.Goal = &wire.Goal{Name: names[output], Day: int32(day), Output: int32(output)}
	case l.further.size == 1 && len(names) <= mostBesideGoal:
		spec.Further = 1
		spec.Goal = &wire.Goal{Name: cmp.Or(m.GoalName, "goal"), Day: int32(len(days) - 1), Output: int32(len(names))}
		return append(names, spec.GetGoal().GetName()), nil
	case m.WantsGoal:
		return nil, fmt.Errorf("[goal] needs a day, or else a simulator that returns a further output vector of one value, after at most %d a day", mostBesideGoal)
	case l.further.size > 0:
		from.Warnings.Addf("%s: the simulator's last output vector, of %d values, belongs to no day and is ignored; a goal has one value, "+
			"and a further day goes into days under [simulator]", from.Path, l.further.size)
	}
	return names, nil
}
