package patient

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/outline"
)

// Clinic is what a clinic has beside visits and doses. Any path may be "".
type Clinic struct {
	// Labels is nil if the record does not say what its segmentations' labels mean.
	Labels    *outline.Tissues
	Surgeries []Surgery // as listed

	DoseMap, WhiteMatter string
	Background           string // a T1 or FLAIR image
}

// Surgery names the mask of what was removed.
type Surgery struct {
	Day           float64
	Cavity, Place string
}

type clinicLayout struct {
	Labels  map[string]json.RawMessage `json:"labels"`
	Surgery []struct {
		Time   string `json:"time" also:"date"`
		Cavity string `json:"cavity"`
	} `json:"surgery"`
	DoseMap     string `json:"dose_map"`
	WhiteMatter string `json:"white_matter"`
	T1          string `json:"t1"`
	FLAIR       string `json:"flair"`
}

func (r *Record) readClinic(l *clinicLayout, order calendar.Order) (err error) {
	r.DoseMap, r.WhiteMatter, r.Background = resolve(l.DoseMap), resolve(l.WhiteMatter), resolve(cmp.Or(l.T1, l.FLAIR))
	for i, s := range l.Surgery {
		surgery := Surgery{Cavity: resolve(s.Cavity), Place: fmt.Sprint("surgery ", i+1)}
		if s.Time == "" || surgery.Cavity == "" {
			return fmt.Errorf("%s needs time and cavity", surgery.Place)
		}
		date, err := order.Parse(s.Time)
		if err != nil {
			return fmt.Errorf("%s: %w", surgery.Place, err)
		}
		surgery.Day = date.DaysSince(r.Start)
		r.Surgeries = append(r.Surgeries, surgery)
	}
	if l.Labels != nil {
		r.Labels, err = readTissues(l.Labels)
	}
	return err
}

func readTissues(written map[string]json.RawMessage) (*outline.Tissues, error) {
	t := new(outline.Tissues)
	parts := map[string]*[]outline.Label{"core": &t.Core, "oedema": &t.Oedema, "edema": &t.Oedema, "cavity": &t.Cavity, "other": &t.Other}
	var all []outline.Label
	for _, name := range slices.Sorted(maps.Keys(written)) {
		part := parts[strings.ToLower(name)]
		if part == nil {
			return nil, fmt.Errorf("labels has %.60q, but its keys are core, oedema, cavity and other", name)
		}
		labels, ok := readLabels(written[name])
		if !ok {
			return nil, fmt.Errorf("labels.%s must be a list of whole numbers other than 0, or of segments' names in quotes", name)
		}
		for _, label := range labels {
			if label.In(all) {
				return nil, fmt.Errorf("labels has %v twice, the second time under %s", label, name)
			}
			all, *part = append(all, label), append(*part, label)
		}
	}
	if len(t.Core)+len(t.Oedema) == 0 {
		return nil, errors.New("labels needs core or oedema")
	}
	return t, nil
}

// readLabels also takes a lone one without brackets, as MATLAB and R write it.
func readLabels(written json.RawMessage) (labels []outline.Label, ok bool) {
	var items []json.RawMessage
	if json.Unmarshal(written, &items) != nil {
		items = []json.RawMessage{written}
	}
	for _, item := range items {
		name := string(item)
		isText := json.Unmarshal(item, &name) == nil
		label := outline.ParseLabel(name)
		if labels = append(labels, label); label == (outline.Label{}) || label.Name != "" && !isText {
			return nil, false
		}
	}
	return labels, true
}

// checkImages refuses a visit whose images do not make one scan.
func (v Visit) checkImages() error {
	switch hasMask := v.Enhancing != "" || v.NonEnhancing != ""; {
	case v.Segmentation != "" && hasMask:
		return fmt.Errorf("%s has both segmentation and a mask; give its outlines once", v.Place)
	case v.Segmentation == "" && (!hasMask || v.ADC != "" && v.Enhancing == ""):
		return fmt.Errorf("%s needs segmentation or roi_enhance", v.Place)
	}
	return nil
}
