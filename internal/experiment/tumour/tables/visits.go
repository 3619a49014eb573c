package tables

import (
	"fmt"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/adc"
	"github.com/sboed/sboed/internal/formats/voxel"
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

func (l loader) checkScanKeys(table string) {
	switch {
	case l.Has(table + ".file"):
		l.Forbid(table, "cannot go with file", "adc", "roi", "roi_nonenhance")
	case l.Has(table+".adc") || l.Has(table+".roi") || l.Has(table+".roi_nonenhance"):
		l.Require(table, "adc", "roi")
	default:
		l.FailAt(l.Line(table), fmt.Errorf("%s needs file, or else adc and roi", study.TableName(table)))
	}
}

func (l loader) loadVisits() {
	for _, v := range l.Visits {
		if v.Day == 0 {
			continue
		}
		from := l.openScan(v.Table, l.keys.Visits[v.Index])
		if l.Err != nil {
			return
		}
		scan, err := l.study.readScan(v.Day, from)
		l.FailAt(l.Line(v.Table), err)
		l.study.Visits = append(l.study.Visits, scan)
	}
}

// openScan reads the file of a visit or of [initial], or makes its image from ADC.
func (l loader) openScan(table string, keys scanKeys) source {
	if !l.Has(table + ".adc") {
		file := l.Open(table+".file", keys.File)
		if file == nil {
			return source{}
		}
		from, err := l.study.sourceIn(file)
		l.Keep(err)
		return from
	}
	files := adcFiles{adc: l.Open(table+".adc", keys.ADC), enhancing: l.Open(table+".roi", keys.ROI)}
	if l.Has(table + ".roi_nonenhance") {
		files.nonEnhancing = l.Open(table+".roi_nonenhance", keys.NonEnhancing)
	}
	if l.Err != nil {
		return source{}
	}
	image, err := files.density()
	l.FailAt(l.Line(table), err)
	return source{files.adc, image}
}

// adcFiles are an ADC map and its outlines, of which the second may be nil.
type adcFiles struct{ adc, enhancing, nonEnhancing *formats.File }

func (f adcFiles) density() (*voxel.Image, error) {
	image, err := f.adc.Image()
	if err != nil {
		return nil, err
	}
	water, err := adc.Water(image)
	if err != nil {
		return nil, f.adc.Blame(err)
	}
	var outlines [2][]bool
	for i, file := range []*formats.File{f.enhancing, f.nonEnhancing} {
		if file == nil {
			continue
		}
		mask, err := file.Image()
		if err != nil {
			return nil, err
		}
		if outlines[i], err = adc.Outline(mask, image); err != nil {
			return nil, file.Blame(err)
		}
	}
	return image.WithValues(adc.Density(image, water, outlines[0], outlines[1])), nil
}
