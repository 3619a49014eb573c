package tables

import (
	"cmp"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats/outline"
	"github.com/sboed/sboed/internal/study"
)

const maxOutlines = 8

// Outline is where the density passes a level.
type Outline struct {
	Name  string
	Level float64 // the middle of its prior
}

// ROILevel is that of an ADC map's outline.
const ROILevel = 0.04

type outlineTable struct {
	Labels study.Literal `toml:"labels"`
	Level  float64       `toml:"level"`
}

// labelsTable has the labels that are in no outline.
type labelsTable struct {
	Cavity study.Literal `toml:"cavity"`
	Other  study.Literal `toml:"other"`
}

// loadOutlines sorts them by level, and checks that each lies within the last.
func (l loader) loadOutlines() {
	s := l.study
	l.needSplit("outlines", "initial.unknown")
	s.isUnknown = l.keys.Initial.Unknown
	if s.drawsOutlines = s.isUnknown || len(l.keys.Outlines) > 0; s.drawsOutlines && l.Has("sensors") {
		l.Failf("sensors", "cannot go with [outlines] or initial.unknown, which need images")
	}
	if len(l.keys.Outlines) > maxOutlines {
		l.Failf("outlines", "has %d tables, more than the limit of %d", len(l.keys.Outlines), maxOutlines)
	}
	for _, name := range study.InOrder(l.Document, "outlines", l.keys.Outlines) {
		s.Outlines = append(s.Outlines, Outline{Name: name, Level: l.checkLevel(name)})
	}
	slices.SortStableFunc(s.Outlines, func(a, b Outline) int { return cmp.Compare(a.Level, b.Level) })
	s.legend.Cavity, s.legend.Other = l.labels("labels.cavity", l.keys.Labels.Cavity), l.labels("labels.other", l.keys.Labels.Other)
	for i := range s.Outlines {
		l.nest(i)
	}
	s.Patch = l.keys.Observation.Patch
	l.Positive("observation.patch", s.Patch)
}

func (l loader) checkLevel(name string) float64 {
	const lowest, highest = 0.001, 0.99
	table, level := "outlines."+name, l.keys.Outlines[name].Level
	if !bareKey.MatchString(name) {
		l.Failf(table, "names files of the forecast, so its name may have only letters, digits, _ and -")
	}
	if name == study.ROI {
		l.Failf(table, "has the name of an ADC map's outline; choose another")
	}
	l.Require(table, "level")
	study.Within(l.Document, table+".level", level, lowest, highest)
	return level
}

// nest adds the labels of an outline to the legend.
func (l loader) nest(i int) {
	s := l.study
	table := "outlines." + s.Outlines[i].Name
	labels := l.labels(table+".labels", l.keys.Outlines[s.Outlines[i].Name].Labels)
	if i > 0 && s.Outlines[i].Level == s.Outlines[i-1].Level {
		l.Failf(table+".level", "is %g, which the outline %q has too", s.Outlines[i].Level, s.Outlines[i-1].Name)
	}
	for _, label := range labels {
		if label.In(s.legend.Cavity) || label.In(s.legend.Other) {
			l.Failf(table+".labels", "has %v, which [labels] has too", label)
		}
		for outer, around := range s.legend.Outlines {
			if around != nil && !label.In(around) {
				l.Failf(table+".labels", "has %v, so the outline %q needs it too: its level is lower, and it lies around this one", label, s.Outlines[outer].Name)
			}
		}
	}
	s.legend.Outlines = append(s.legend.Outlines, labels)
}

// labels reads one number or name, or a list of them.
func (l loader) labels(name string, value study.Literal) []outline.Label {
	items := value.Items
	if l.Has(name) && !value.IsList() {
		items = []study.Literal{value}
	}
	return each.Map(items, func(item study.Literal) outline.Label {
		label := outline.ParseLabel(item.Text)
		if label == (outline.Label{}) || label.Name != "" && !item.IsText() {
			l.Failf(name, "must be a list of whole numbers other than 0, or of segments' names in quotes")
		}
		return label
	})
}

func (s *Study) hasLabels() bool {
	return slices.ContainsFunc(s.legend.Outlines, func(labels []outline.Label) bool { return labels != nil })
}

// checkDrawn refuses outlines that no fitted visit has, since the scans to come are like the last.
func (l loader) checkDrawn() {
	if len(l.study.Outlines) > 0 && !slices.ContainsFunc(l.study.Visits, func(scan study.Scan) bool { return scan.Outlines != nil }) {
		l.Failf("outlines", "needs a visit with segmentation or roi, which shows how the subject is scanned")
	}
}
