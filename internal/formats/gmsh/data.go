package gmsh

import (
	"math"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
)

// tryData reads a section of data. The mesh is of use without it, so a fault is only a warning.
func (p *parser) tryData(section string) {
	start := *p.Cursor
	switch {
	case p.room < 0:
	case section == "NodeData":
		p.readData(&p.grid.PointData, p.nodes, p.grid.NumNodes())
	default:
		for ; p.indexed < p.grid.NumCells(); p.indexed++ {
			p.cells[p.grid.CellNumbers[p.indexed]] = int32(p.indexed)
		}
		p.readData(&p.grid.CellData, p.cells, p.grid.NumCells())
	}
	if !p.OK() {
		p.grid.Warn("a $%s section is left out, with all later data: %v", section, p.Err())
		*p.Cursor, p.room = start, -1
	}
	p.SkipPast("$End" + section)
}

// readData reads a scalar for some of n nodes or cells. The others get NaN, unless
// a further section has the same name and time.
func (p *parser) readData(arrays *[]grid.Array, positions map[int]int32, n int) {
	order, array := p.Order, grid.Array{Overlooked: true}
	p.Order = nil // the header is text
	texts := p.Count("tags", p.TextInt(), maxGroups)
	p.Line()
	for i := range texts {
		if line := p.Line(); i == 0 {
			array.Name = strings.ToValidUTF8(strings.Trim(line, `"`), "?")
		}
	}
	if reals := p.Floats(raw.Float64, p.TextInt()); len(reals) > 0 {
		array.Time = &reals[0]
	}
	integers := append(p.readTags(p.TextInt()), 0, 0, 0)
	width, entries := integers[1], integers[2]
	p.Line()
	if p.Order = order; width != 1 {
		return
	}
	last := len(*arrays) - 1
	if last < 0 || !continues((*arrays)[last], array, n) {
		if p.room -= n; p.room < 0 {
			p.Failf("there are more sections than the file has data for")
			return
		}
		array.Values = slices.Repeat([]float64{math.NaN()}, n)
		last++
	} else {
		array = (*arrays)[last]
	}
	for entries = p.Count("values", entries, raw.MaxValues); entries > 0 && p.OK(); entries-- {
		number, value := p.Int(raw.Int32), p.Float(raw.Float64)
		if position, ok := positions[number]; ok {
			array.Values[position] = value
		} else {
			p.Failf("it has a value for number %d, which is not defined", number)
		}
	}
	if p.OK() {
		*arrays = append((*arrays)[:last], array)
	}
}

// continues reports whether a section fills the gaps of the one before it.
func continues(earlier, array grid.Array, n int) bool {
	sameTime := earlier.Time == array.Time || earlier.Time != nil && array.Time != nil && *earlier.Time == *array.Time
	return earlier.Name == array.Name && sameTime && len(earlier.Values) == n && slices.ContainsFunc(earlier.Values, math.IsNaN)
}
