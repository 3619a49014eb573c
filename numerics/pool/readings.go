package pool

import (
	"fmt"
	"slices"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// Separable is a likelihood whose misfit is a sum over the outputs that were measured.
// A pool prices designs much faster with one.
type Separable interface {
	// Column prepares for readings of one output, given a day's outputs for each of many
	// draws, whose number is a multiple of [kernel.Lanes].
	Column(day, output int, draws [][]float32) Column
}

// Column adds to misfits the share of one output in [laplace.Likelihood].Misfit for each
// draw, given the values of a day's measurement. It may overwrite scratch, which is as
// long, and may be off by a term that is the same for every draw.
type Column = func(values, misfits, scratch []float32)

// gaussianColumn is that of [laplace.Gaussian].
func gaussianColumn(output int, draws [][]float32, ones []float32) Column {
	predicted := kernel.Aligned(len(draws))
	for i, outputs := range draws {
		predicted[i] = outputs[output]
	}
	return func(values, misfits, scratch []float32) {
		copy(scratch, predicted)
		kernel.Axpy(-values[output], ones, scratch)
		kernel.AddProducts(asRow(misfits), asRow(scratch), asRow(scratch))
	}
}

// visit is a scan that is still to come: the first on its day, or a later one.
type visit struct{ day, repeat int }

// visitsOf numbers the scans of each day.
func visitsOf(scans laplace.Data) []visit {
	visits := make([]visit, len(scans))
	for i, scan := range scans {
		if visits[i].day = scan.Day; i > 0 && scans[i-1].Day == scan.Day {
			visits[i].repeat = visits[i-1].repeat + 1
		}
	}
	return visits
}

// reading is a part of a scan whose misfit adds to that of any other.
type reading struct {
	visit
	columns []Column
	uses    int // by designs
}

// questionnaire lists the readings of some designs, so that each is priced once a sample.
type questionnaire struct {
	readings []reading
	common   []int   // that every design has
	designs  [][]int // the others of each
}

func (b *Belief) questionnaireOf(designs []laplace.Data, ones []float32) questionnaire {
	type name struct {
		visit
		first  int // of the outputs, or −1 for all
		others string
	}
	q, known := questionnaire{designs: make([][]int, len(designs))}, map[name]int{}
	for i, design := range designs {
		for k, v := range visitsOf(design) {
			for _, outputs := range b.partsOf(design[k].Outputs) {
				n := name{visit: v, first: -1}
				if len(outputs) == 1 {
					n.first = outputs[0]
				} else if outputs != nil {
					n.others = fmt.Sprint(outputs)
				}
				if _, ok := known[n]; !ok {
					known[n], q.readings = len(q.readings), append(q.readings, reading{visit: v, columns: b.columnsOf(v.day, outputs, ones)})
				}
				q.readings[known[n]].uses++
				q.designs[i] = append(q.designs[i], known[n])
			}
		}
	}
	isCommon := func(r int) bool { return q.readings[r].uses == len(designs) }
	for r := range q.readings {
		if isCommon(r) {
			q.common = append(q.common, r)
		}
	}
	for i := range q.designs {
		q.designs[i] = slices.DeleteFunc(q.designs[i], isCommon)
	}
	return q
}

func (b *Belief) isSeparable() bool {
	switch b.cloud.likelihood.(type) {
	case laplace.Gaussian, Separable:
		return true
	}
	return false
}

// partsOf splits the outputs of a scan into those of its readings.
func (b *Belief) partsOf(outputs []int) [][]int {
	if outputs == nil || !b.isSeparable() {
		return [][]int{outputs}
	}
	return slices.Collect(slices.Chunk(outputs, 1))
}

// columnsOf returns those whose sum is the misfit of some outputs, or of all.
func (b *Belief) columnsOf(day int, outputs []int, ones []float32) (columns []Column) {
	var draws [][]float32
	gather := func() [][]float32 {
		for i := len(draws); i < len(ones); i++ {
			draws = append(draws, b.members[min(i, len(b.members)-1)].Outputs.Row(day))
		}
		return draws
	}
	if !b.isSeparable() {
		return []Column{b.plainColumn(laplace.Observation{Day: day, Outputs: outputs}, gather())}
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for output := range b.cloud.dims.Sensors() {
		if key := [2]int{day, output}; outputs == nil || output == outputs[0] {
			if separable, ok := b.cloud.likelihood.(Separable); ok && b.columns[key] == nil {
				b.columns[key] = separable.Column(day, output, gather())
			} else if b.columns[key] == nil {
				b.columns[key] = gaussianColumn(output, gather(), ones)
			}
			columns = append(columns, b.columns[key])
		}
	}
	return columns
}

// plainColumn asks the likelihood about one draw at a time.
func (b *Belief) plainColumn(scan laplace.Observation, draws [][]float32) Column {
	return func(values, misfits, _ []float32) {
		measured, outputs := laplace.Observation{Day: scan.Day, Outputs: scan.Outputs, Values: values}, make([]float32, len(draws[0]))
		for i := range draws {
			copy(outputs, draws[i])
			misfits[i] += float32(min(b.cloud.likelihood.Misfit(measured, outputs), largestMisfit))
		}
	}
}

// measure returns the values that a sample shows on a visit.
func (b *Belief) measure(sample int, own draw, v visit) []float32 {
	c, values := b.cloud, slices.Clone(own.Outputs.Row(v.day))
	c.likelihood.Draw(v.day, values, laplace.NewStream(c.seed, noiseStream, uint64(len(c.scans)), uint64(sample), uint64(v.day), uint64(v.repeat)))
	return values
}

func asRow(x []float32) kernel.Matrix { return kernel.View(1, len(x), x) }
