package patient

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
)

const maxKeys, maxDrugs = 100, 100

// Drug is the doses of one.
type Drug struct {
	Name     string          // "" if the record gives none
	Medicine *doses.Medicine // nil unless it is a common one
	Doses    []doses.Dose
}

// item is one of a list of treatment: a row of a table, with its keys for headings.
type item struct{ keys, cells []string }

func (it *item) UnmarshalJSON(data []byte) error {
	if data[0] != '{' {
		return errors.New("it must be an object in braces, with time and dose")
	}
	for _, m := range membersOf(data) {
		if slices.Contains(it.keys, m.key) {
			return fmt.Errorf("it has the key %.40q twice", m.key)
		}
		// R puts each value in a list of one.
		if inner := bytes.TrimSpace(m.value[1:max(1, len(m.value)-1)]); m.value[0] == '[' && json.Valid(inner) {
			m.value = inner
		}
		cell := string(m.value)
		_ = json.Unmarshal(m.value, &cell) // anything but text stays as written
		if it.keys, it.cells = append(it.keys, m.key), append(it.cells, strings.TrimSpace(cell)); len(it.keys) > maxKeys {
			return raw.CheckCount("keys", len(it.keys), maxKeys)
		}
	}
	return nil
}

// listOf gives the items a column for each key that any of them has.
func (r *Record) listOf(key string, items []item, dates []string) (*doses.List, []doses.Treatment, error) {
	list := &doses.List{Key: key, Start: &r.Start, Dates: dates}
	for _, it := range items {
		for _, heading := range it.keys {
			if !slices.Contains(list.Headings, heading) {
				list.Headings = append(list.Headings, heading)
			}
		}
		if err := raw.CheckCount("keys in "+key, len(list.Headings), maxKeys); err != nil {
			return nil, nil, err
		}
	}
	for i, it := range items {
		row := table.Row{Line: i + 1, Cells: make([]string, len(list.Headings))}
		for k, heading := range it.keys {
			row.Cells[slices.Index(list.Headings, heading)] = it.cells[k]
		}
		if it.keys != nil {
			list.Rows = append(list.Rows, row)
		}
	}
	if list.Rows == nil {
		return list, nil, nil
	}
	treatments, err := list.Treatments()
	return list, treatments, err
}

func (r *Record) readRadiotherapy(items []item, dates []string) (warnings []string, err error) {
	list, treatments, err := r.listOf("radiotherapy", items, dates)
	for _, t := range treatments {
		err = cmp.Or(err, list.Require(doses.Radiation, t))
	}
	if err != nil {
		return nil, err
	}
	r.Radiotherapy, err = list.Doses(doses.Radiation, treatments...)
	return append(list.Warnings, doses.Radiation.Doubts(r.Radiotherapy)...), err
}

func (r *Record) readChemotherapy(items []item, dates []string) (warnings []string, err error) {
	list, treatments, err := r.listOf("chemotherapy", items, dates)
	if err = cmp.Or(err, raw.CheckCount("drugs", len(treatments), maxDrugs)); err != nil {
		return nil, err
	}
	count := 0
	for _, t := range treatments {
		given, err := list.Doses(doses.Drug, t)
		count += len(given)
		if err = cmp.Or(list.Require(doses.Drug, t), err, raw.CheckCount("doses of drugs", count, doses.MaxDoses)); err != nil {
			return nil, err
		}
		r.Chemotherapy = append(r.Chemotherapy, Drug{t.Name, t.Drug, given})
	}
	return list.Warnings, nil
}
