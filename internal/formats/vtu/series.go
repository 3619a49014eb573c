package vtu

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
	"github.com/sboed/sboed/internal/formats/vtk"
)

// maxDepth allows a series of files that each name their pieces.
const maxDepth = 2

type source struct {
	Name string `xml:"Source,attr"`
}

type step struct {
	Time float64 `xml:"timestep,attr"`
	Name string  `xml:"file,attr"`
}

// reader gathers one grid from all its files.
type reader struct {
	grid   grid.Grid
	open   raw.Open
	time   *float64
	bytes  int // of files so far, since one could be named many times
	values int
}

// Parse reads a file whose arrays are text, base64 or appended, and perhaps
// compressed. Of a .pvd series it reads the step at a time, or with nil the first.
func Parse(data []byte, open raw.Open, time *float64) (*grid.Grid, error) {
	r := &reader{open: open, time: time}
	return &r.grid, r.read(data, "", 0)
}

// read reads a file that lies in dir, as seen from the first.
func (r *reader) read(data []byte, dir string, depth int) error {
	markup, appended := cutAppended(text.Narrow(data))
	var doc document
	if err := text.DecodeXML(markup, &doc); err != nil {
		return err
	}
	switch doc.Type {
	case "Collection":
		return r.readStep(doc.Steps, dir, depth)
	case "PUnstructuredGrid", "PPolyData":
		return r.readSources(slices.Concat(doc.Sources, doc.PolySources), dir, depth)
	case "UnstructuredGrid", "PolyData":
		return r.readPieces(&doc, appended)
	}
	return vtk.OtherDataSet(doc.Type)
}

func (r *reader) readPieces(doc *document, appended []byte) error {
	d, err := newDecoder(doc, appended)
	if err != nil {
		return err
	}
	pieces := doc.pieces()
	d.total, r.grid.Pieced = r.values, r.grid.Pieced || len(pieces) > 1
	r.grid.Space.Anatomy = cmp.Or(d.anatomy(), r.grid.Space.Anatomy)
	for i := range pieces {
		if err := r.add(&pieces[i], d); err != nil {
			return err
		}
	}
	r.values = d.total
	return nil
}

func (r *reader) readSources(sources []source, dir string, depth int) error {
	r.grid.Pieced = r.grid.Pieced || len(sources) > 1
	for _, s := range sources {
		name := strings.ReplaceAll(s.Name, `\`, "/")
		if !path.IsAbs(name) {
			name = path.Join(dir, name)
		}
		if depth == maxDepth {
			return fmt.Errorf("it names %s, but files may name each other only %d deep", name, maxDepth)
		}
		data, err := r.open(name)
		if err != nil {
			return err
		}
		r.bytes += len(data)
		if err := raw.CheckCount("bytes in all its files", r.bytes, raw.MaxFileBytes); err != nil {
			return err
		}
		if err := r.read(data, path.Dir(name), depth+1); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// readStep reads the files of one time, which are its pieces.
func (r *reader) readStep(steps []step, dir string, depth int) error {
	var times []float64
	for _, s := range steps {
		times = append(times, s.Time)
	}
	slices.Sort(times)
	times = slices.Compact(times)
	chosen := 0
	if r.time != nil {
		chosen = grid.Nearest(times, *r.time)
	} else if len(times) > 1 {
		r.grid.Times = times
	}
	if chosen < 0 || len(times) == 0 {
		return fmt.Errorf("it has no step at that time; its times are %.12g", times)
	}
	var sources []source
	for _, s := range steps {
		if s.Time == times[chosen] {
			sources = append(sources, source{s.Name})
		}
	}
	err := r.readSources(sources, dir, depth)
	for _, arrays := range [][]grid.Array{r.grid.PointData, r.grid.CellData} {
		for i := range arrays {
			arrays[i].Time = &times[chosen]
		}
	}
	return err
}
