// Package patient reads a patient's record: the JSON list of visits, images and
// treatments that the TumorTwin and dt4co projects use.
package patient

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/table"
	"github.com/sboed/sboed/internal/formats/text"
)

// Record is a checked record. Its paths start from its own folder, unless they are absolute.
type Record struct {
	Organ  string // "brain" or "breast"
	Mask   string
	Start  calendar.Date // of the first visit, which is day 0
	Visits []Visit       // by ascending day

	Radiotherapy, Chemotherapy []doses.Dose
	Clinic
}

// Visit names the images of one day. Some may be "".
type Visit struct {
	Day                          float64
	ADC, Enhancing, NonEnhancing string
	Segmentation                 string
	Place                        string // where the record has it, for messages
}

type layout struct {
	BrainMask  string `json:"brainmask"`
	BreastMask string `json:"breastmask"`
	Visits     []struct {
		Time         string `json:"time"`
		ADC          string `json:"adc"`
		Enhancing    string `json:"roi_enhance"`
		NonEnhancing string `json:"roi_nonenhance"`
		Segmentation string `json:"segmentation"`
	} `json:"visits"`
	Radiotherapy []treatment `json:"radiotherapy"`
	Chemotherapy []treatment `json:"chemotherapy"`
	clinicLayout
}

type treatment struct {
	Time  string          `json:"time"`
	Dose  json.RawMessage `json:"dose"` // a number, in quotes or not
	Units string          `json:"units"`
	Unit  string          `json:"unit"`
}

// Parse reads a record.
func Parse(data []byte) (record *Record, warnings []string, err error) {
	data, guessed := text.Clean(data)
	if guessed {
		warnings = append(warnings, "the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong")
	}
	var l layout
	if err := json.Unmarshal(data, &l); err != nil {
		return nil, nil, explain(err, data)
	}
	record = &Record{Organ: "brain", Mask: resolve(cmp.Or(l.BrainMask, l.BreastMask))}
	switch {
	case (l.BrainMask == "") == (l.BreastMask == ""):
		return nil, nil, errors.New("a record needs one of brainmask and breastmask")
	case l.BreastMask != "":
		record.Organ = "breast"
	}
	order := l.order()
	if err := record.readVisits(&l, order); err != nil {
		return nil, nil, err
	}
	if err := record.readClinic(&l.clinicLayout, order); err != nil {
		return nil, nil, err
	}
	if record.Radiotherapy, err = record.readDoses("radiotherapy", l.Radiotherapy, doses.Radiation, order); err != nil {
		return nil, nil, err
	}
	record.Chemotherapy, err = record.readDoses("chemotherapy", l.Chemotherapy, doses.Drug, order)
	return record, warnings, err
}

// explain gives a decoding error its line.
func explain(err error, data []byte) error {
	line := func(offset int64) int { return 1 + bytes.Count(data[:min(int(offset), len(data))], []byte("\n")) }
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		wanted := map[reflect.Kind]string{reflect.String: "text in quotes", reflect.Slice: "a list", reflect.Struct: "an object in braces"}
		return fmt.Errorf("line %d: %s must be %s", line(wrong.Offset), cmp.Or(wrong.Field, "a record"), wanted[wrong.Type.Kind()])
	}
	if wrong, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d is not valid JSON: %w", line(wrong.Offset), err)
	}
	return err
}

func (l *layout) order() calendar.Order {
	var times []string
	for _, visit := range l.Visits {
		times = append(times, visit.Time)
	}
	for _, given := range slices.Concat(l.Radiotherapy, l.Chemotherapy) {
		times = append(times, given.Time)
	}
	for _, surgery := range l.Surgery {
		times = append(times, surgery.Time)
	}
	return calendar.OrderOf(times)
}

// resolve also takes a path as Windows writes it.
func resolve(path string) string {
	if path = strings.TrimSpace(path); path == "" {
		return ""
	}
	return filepath.Clean(strings.NewReplacer("{$image_dir}", "./", `\`, "/").Replace(path))
}

func (r *Record) readVisits(l *layout, order calendar.Order) error {
	if len(l.Visits) == 0 {
		return errors.New("the record has no visits")
	}
	dates := make([]calendar.Date, len(l.Visits))
	for i, v := range l.Visits {
		visit := Visit{ADC: resolve(v.ADC), Enhancing: resolve(v.Enhancing), NonEnhancing: resolve(v.NonEnhancing), Place: fmt.Sprint("visit ", i+1)}
		if visit.Segmentation = resolve(v.Segmentation); v.Time == "" {
			return fmt.Errorf("%s needs time", visit.Place)
		}
		err := visit.checkImages()
		if err != nil {
			return err
		}
		if dates[i], err = order.Parse(v.Time); err != nil {
			return fmt.Errorf("%s: %w", visit.Place, err)
		}
		if twin := slices.IndexFunc(dates[:i], func(date calendar.Date) bool { return date.DaysSince(dates[i]) == 0 }); twin >= 0 {
			return fmt.Errorf("visits %d and %d are both on %s", twin+1, i+1, dates[i])
		}
		r.Visits = append(r.Visits, visit)
	}
	r.Start = slices.MinFunc(dates, func(a, b calendar.Date) int { return cmp.Compare(a.DaysSince(b), 0) })
	for i, date := range dates {
		r.Visits[i].Day = date.DaysSince(r.Start)
	}
	slices.SortFunc(r.Visits, func(a, b Visit) int { return cmp.Compare(a.Day, b.Day) })
	return nil
}

func (r *Record) readDoses(name string, list []treatment, kind doses.Kind, order calendar.Order) (given []doses.Dose, err error) {
	for i, t := range list {
		place := fmt.Sprintf("dose %d of %s", i+1, name)
		date, err := order.Parse(t.Time)
		if err != nil {
			return nil, fmt.Errorf("%s: its time %w", place, err)
		}
		written := strings.Trim(string(t.Dose), `" `)
		amount, err := table.Row{Cells: []string{written}}.Finite(0)
		if _, decimals, _ := strings.Cut(written, ","); err != nil || len(decimals) == 3 {
			return nil, fmt.Errorf("%s: the dose %.40q must be a plain number, with no unit and no thousands separator", place, written)
		}
		given = append(given, doses.Dose{Day: date.DaysSince(r.Start), Amount: amount, Unit: cmp.Or(t.Units, t.Unit), Place: place})
	}
	return given, kind.Standardize(given)
}
