package atlas

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sboed/sboed/numerics/internal/tensors"
)

var (
	atlasFormat = tensors.Format{Name: "sboed subject model", Version: 1}
	chartFormat = tensors.Format{Name: "sboed chart", Version: 1}

	errDamaged = errors.New("the description is damaged: its counts do not agree")
)

type header struct {
	Description
	Legends []legend `json:"legends"`
}

// MarshalBinary returns the atlas as a safetensors file.
func (a *Atlas) MarshalBinary() ([]byte, error) {
	h, set := header{Description: a.Description}, tensors.Set{}
	put(set, "responses", a.responses.Rows, a.responses.Data)
	for i, c := range a.charts {
		h.Legends = append(h.Legends, c.legend)
		c.put(set, prefix(i))
		put(set, prefix(i)+"responses", 1, c.responses)
	}
	return tensors.Encode(atlasFormat, h, set)
}

// UnmarshalBinary undoes MarshalBinary.
func (a *Atlas) UnmarshalBinary(file []byte) error {
	h, set, err := tensors.Decode[header](atlasFormat, file)
	if err != nil {
		return err
	} else if !h.agrees() {
		return errDamaged
	}
	r := &tensors.Reader{Set: set}
	*a = Atlas{Description: h.Description, responses: r.Matrix("responses", h.Samples, len(h.Days))}
	for i, l := range h.Legends {
		c := l.read(r, prefix(i))
		c.responses = r.Matrix(prefix(i)+"responses", 1, l.Days).Data
		a.charts = append(a.charts, c)
	}
	return r.Err
}

// Describe reads the description at the start of an atlas's file.
func Describe(r io.Reader) (Description, error) { return tensors.Describe[Description](atlasFormat, r) }

func (h header) agrees() bool {
	return h.Charts == len(h.Legends) && 0 <= h.Inherited && h.Inherited < h.Charts && len(h.Scans) < len(h.Days) &&
		!slices.ContainsFunc(h.Days, func(day int) bool { return day < 0 || day >= len(h.Times) }) &&
		!slices.ContainsFunc(h.Legends, func(l legend) bool {
			return l.Rank < 1 || l.Days != len(h.Days) || l.Parameters != h.Legends[0].Parameters || l.Offsets != 0 && l.Offsets != h.Samples
		})
}

// MarshalBinary encodes what [NewChart] returned, for a process that runs the same release.
func (c *Chart) MarshalBinary() ([]byte, error) {
	set := tensors.Set{}
	c.put(set, "")
	return tensors.Encode(chartFormat, c.legend, set)
}

// UnmarshalBinary undoes MarshalBinary.
func (c *Chart) UnmarshalBinary(data []byte) error {
	l, set, err := tensors.Decode[legend](chartFormat, data)
	r := &tensors.Reader{Set: set, Err: err}
	*c = *l.read(r, "")
	return r.Err
}

func prefix(chart int) string { return fmt.Sprintf("chart%d.", chart) }

func put(set tensors.Set, name string, rows int, values []float32) {
	tensors.Put(set, name, rows, len(values)/rows, values)
}

func (c *Chart) put(set tensors.Set, prefix string) {
	put(set, prefix+"point", 1, c.point)
	put(set, prefix+"hessians", c.Days, c.hessians.Data)
	if c.Offsets > 0 {
		put(set, prefix+"centre", 1, c.centre)
		put(set, prefix+"offsets", c.Offsets, c.offsets.Data)
	}
}

func (l legend) read(r *tensors.Reader, prefix string) *Chart {
	c := &Chart{legend: l, point: r.Matrix(prefix+"point", 1, l.Parameters).Data, hessians: r.Matrix(prefix+"hessians", l.Days, l.Rank*l.Rank)}
	if l.Offsets > 0 {
		c.centre, c.offsets = r.Matrix(prefix+"centre", 1, l.Rank).Data, r.Matrix(prefix+"offsets", l.Offsets, l.Rank)
	}
	return c
}
