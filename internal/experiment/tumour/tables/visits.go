package tables

import (
	"cmp"
	"fmt"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/study"
)

func (l loader) checkVisits() {
	l.CheckVisits()
	for _, v := range l.Visits {
		if l.checkScanKeys(v.Table); v.Day > 0 && l.Has("sensors") {
			l.Forbid(v.Table, "cannot go with [sensors], whose visits are files of readings", "adc")
		}
	}
}

// scanKeyNames lists the keys that name a scan's files. A message names the first that it has.
var scanKeyNames = []string{"file", "adc", "segmentation", "roi", "roi_nonenhance"}

func (l loader) checkScanKeys(table string) {
	has := func(key string) bool { return l.Has(table + "." + key) }
	switch {
	case has("file"):
		l.Forbid(table, "cannot go with file", scanKeyNames[1:]...)
	case has("segmentation"):
		l.Forbid(table, "cannot go with segmentation, whose labels give the outlines", "roi", "roi_nonenhance")
		if !l.study.hasLabels() {
			l.Failf(table+".segmentation", "needs an [outlines.NAME] table with labels and a level")
		}
	case has("adc"):
		l.Require(table, "roi")
	case !has("roi") && !has("roi_nonenhance"):
		l.FailAt(l.Line(table), fmt.Errorf("%s needs file, or else adc and roi, or else segmentation", study.TableName(table)))
	case len(l.study.Outlines) == 0:
		l.FailAt(l.Line(table), fmt.Errorf("%s needs adc, or else the study needs an [outlines.NAME] table with a level", study.TableName(table)))
	}
}

func (l loader) loadVisits() {
	for _, v := range l.Visits {
		if v.Day == 0 && !l.study.isUnknown {
			continue
		}
		from := l.origin.source
		if v.Day > 0 {
			from = l.openScan(v.Table, l.keys.Visits[v.Index])
		}
		if l.Err != nil {
			return
		}
		scan, err := l.study.readScan(v.Day, from)
		l.FailAt(l.Line(v.Table), err)
		l.study.Visits, l.study.maps[v.Day] = append(l.study.Visits, scan), from.adc
	}
}

// openScan reads the files of a visit or of [initial].
func (l loader) openScan(table string, keys scanKeys) source {
	files := keys.open(func(key, path string) *formats.File {
		if !l.Has(table + "." + key) {
			return nil
		}
		return l.Open(table+"."+key, path)
	})
	if l.Err != nil {
		return source{}
	}
	from, err := l.study.sourceOf(files)
	if files.field != nil {
		l.Keep(err)
	}
	l.FailAt(l.Line(table), err)
	return from
}

// scanFiles are those of one scan. Any may be nil.
type scanFiles struct{ field, adc, segmentation, enhancing, nonEnhancing *formats.File }

func (k scanKeys) open(open func(key, path string) *formats.File) scanFiles {
	return scanFiles{open("file", k.File), open("adc", k.ADC), open("segmentation", k.Segmentation), open("roi", k.ROI), open("roi_nonenhance", k.NonEnhancing)}
}

func (s *Study) sourceOf(f scanFiles) (from source, err error) {
	from.file = cmp.Or(f.adc, f.segmentation, f.enhancing, f.nonEnhancing)
	switch {
	case f.field != nil:
		return s.sourceIn(f.field)
	case f.segmentation != nil:
		from.sketch, err = s.segmented(f.segmentation)
	case f.adc == nil:
		from.sketch, err = s.masked(f.enhancing, f.nonEnhancing)
	}
	if err != nil || f.adc == nil {
		return from, err
	}
	err = s.readADC(f, &from)
	return from, err
}
