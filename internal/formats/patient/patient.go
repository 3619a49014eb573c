// Package patient reads a patient's record: the JSON list of visits, images and
// treatments that the TumorTwin and dt4co projects use.
package patient

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/doses"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// maxBytes leaves room for the most visits and doses.
const maxBytes = 16 << 20

// Record is a checked record. Its paths start from its own folder, unless they are absolute.
type Record struct {
	Organ  string // "brain" or "breast"
	Mask   string
	Start  calendar.Date // of the first visit, which is day 0
	Visits []Visit       // by ascending day
	Water  float64       // the ADC of free water in its maps; 0 for the usual one

	Radiotherapy []doses.Dose
	Chemotherapy []Drug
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
		Time         string `json:"time" also:"date"`
		ADC          string `json:"adc"`
		Enhancing    string `json:"roi_enhance" also:"roi roi_enhancing"`
		NonEnhancing string `json:"roi_nonenhance" also:"roi_nonenhancing"`
		Segmentation string `json:"segmentation"`
	} `json:"visits"`
	Radiotherapy []item  `json:"radiotherapy" also:"radiation radiation_therapy rt"`
	Chemotherapy []item  `json:"chemotherapy" also:"chemo"`
	Water        float64 `json:"adc_water"`
	clinicLayout
}

// Parse reads a record.
func Parse(data []byte) (record *Record, warnings []string, err error) {
	if err := raw.CheckCount("bytes in a record", len(data), maxBytes); err != nil {
		return nil, nil, err
	}
	var d decoder
	data, guessed := text.Clean(data)
	if guessed {
		d.warnings = append(d.warnings, "the file is not UTF-8, so it was read as Windows-1252; save it as UTF-8 if names look wrong")
	}
	var l layout
	if err := d.decode(data, &l); err != nil {
		return nil, nil, err
	}
	record = &Record{Organ: "brain", Mask: resolve(cmp.Or(l.BrainMask, l.BreastMask)), Water: l.Water}
	switch {
	case (l.BrainMask == "") == (l.BreastMask == ""):
		return nil, nil, errors.New("a record needs one of brainmask and breastmask")
	case l.Water < 0:
		return nil, nil, fmt.Errorf("adc_water is %g, but must be above 0", l.Water)
	case l.BreastMask != "":
		record.Organ = "breast"
	}
	dates := l.dates()
	order := calendar.OrderOf(dates)
	if err := record.readVisits(&l, order); err != nil {
		return nil, nil, err
	}
	if err := record.readClinic(&l.clinicLayout, order); err != nil {
		return nil, nil, err
	}
	ofRadiation, err := record.readRadiotherapy(l.Radiotherapy, dates)
	if err != nil {
		return nil, nil, err
	}
	ofDrugs, err := record.readChemotherapy(l.Chemotherapy, dates)
	return record, slices.Concat(d.warnings, ofRadiation, ofDrugs), err
}

// dates returns the record's texts that may be dates, any of which may show whether the day comes first.
func (l *layout) dates() (texts []string) {
	for _, visit := range l.Visits {
		texts = append(texts, visit.Time)
	}
	for _, given := range slices.Concat(l.Radiotherapy, l.Chemotherapy) {
		texts = append(texts, given.cells...)
	}
	for _, surgery := range l.Surgery {
		texts = append(texts, surgery.Time)
	}
	return texts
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
