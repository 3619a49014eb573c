// Package markups reads 3D Slicer's lists of points, .fcsv and .mrk.json, as tables.
package markups

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"github.com/sboed/sboed/internal/formats/table"
)

var (
	jsonStart = regexp.MustCompile(`^\s*\{`)
	columns   = regexp.MustCompile(`(?m)^"?#\s*columns\s*=\s*(\w+"?([,;\t]).*)$`)
	system    = regexp.MustCompile(`(?m)^"?#\s*CoordinateSystem\s*=\s*(\w+)`)
	comment   = regexp.MustCompile(`(?m)^"?# .*$`)

	// Versions before 4.11 number the systems.
	systems = map[string]string{"RAS": "RAS", "0": "RAS", "LPS": "LPS", "1": "LPS"}
	// looks are the columns that say how Slicer shows a point.
	looks = []string{"id", "ow", "ox", "oy", "oz", "vis", "sel", "lock", "desc", "associatednodeid", "state"}
)

// Detect reports whether a text, with plain line ends, is a list of points.
func Detect(text []byte) bool {
	return jsonStart.Match(text) || columns.Match(text) && (system.Match(text) || bytes.Contains(text, []byte("iducial")))
}

// Parse returns a table of label, x, y and z, under a title that names their frame.
func Parse(text []byte) (t *table.Table, err error) {
	var frame string
	if jsonStart.Match(text) {
		t, frame, err = parseJSON(text)
	} else {
		t, frame, err = parseCSV(text)
	}
	if err != nil {
		return nil, err
	}
	if systems[frame] == "" {
		return nil, fmt.Errorf("its coordinate system is %.20q; save the points in LPS or RAS", frame)
	}
	t.Preamble = []table.Row{{Cells: []string{"space", systems[frame]}}}
	return t, nil
}

func parseCSV(text []byte) (*table.Table, string, error) {
	frame := "RAS"
	if match := system.FindSubmatch(text); match != nil {
		frame = string(match[1])
	}
	// Since version 5, each row has two more cells than the header.
	text = columns.ReplaceAll(text, []byte("${1}${2}state${2}state"))
	t, err := table.Parse(comment.ReplaceAll(text, nil))
	if err != nil {
		return nil, "", err
	}
	for column, heading := range t.Header {
		if slices.Contains(looks, heading) {
			t.Header[column] = ""
		}
	}
	return t, frame, nil
}

func parseJSON(text []byte) (t *table.Table, frame string, err error) {
	var file struct {
		Markups []struct {
			CoordinateSystem string
			CoordinateUnits  json.RawMessage // a name, or a code that starts with it
			ControlPoints    []struct {
				Label, PositionStatus string
				Position              json.RawMessage
			}
		}
	}
	if err := json.Unmarshal(text, &file); err != nil {
		return nil, "", fmt.Errorf("as 3D Slicer's markups: %w", err)
	}
	if len(file.Markups) != 1 {
		return nil, "", fmt.Errorf("it has %d lists under \"markups\", not one", len(file.Markups))
	}
	list := file.Markups[0]
	unit := string(regexp.MustCompile(`\pL+`).Find(list.CoordinateUnits))
	t = &table.Table{Header: []string{"label", "x", "y", "z"}, Headings: []string{"label", "x " + unit, "y " + unit, "z " + unit}}
	line := 1
	for i, point := range list.ControlPoints {
		var position []float64
		if json.Unmarshal(point.Position, &position) != nil || len(position) != 3 || cmp.Or(point.PositionStatus, "defined") != "defined" {
			return nil, "", fmt.Errorf("point %d, %.40q, has not been placed", i+1, point.Label)
		}
		before, after, _ := bytes.Cut(text, point.Position)
		line, text = line+bytes.Count(before, []byte("\n")), after
		row := table.Row{Line: line, Cells: []string{point.Label}}
		for _, x := range position {
			row.Cells = append(row.Cells, strconv.FormatFloat(x, 'g', -1, 64))
		}
		t.Rows, line = append(t.Rows, row), line+bytes.Count(point.Position, []byte("\n"))
	}
	if t.Rows == nil {
		return nil, "", errors.New("it has no points")
	}
	return t, cmp.Or(list.CoordinateSystem, "LPS"), nil
}
