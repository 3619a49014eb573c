package study

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/adc"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// visit is a checked [[visits]] table.
type visit struct {
	table string
	day   float64
	scanKeys
}

// checkVisits sorts the visits by day, before any of their files is read.
func (l loader) checkVisits() {
	for i, t := range l.Visits {
		v := visit{table: itemName("visits", i), scanKeys: t.scanKeys}
		if l.require(v.table, "day"); l.err != nil {
			return
		}
		name := v.table + ".day"
		if v.day = l.day(name, t.Day); v.day != 0 {
			if err := l.study.checkDay(v.day); err != nil {
				l.failAt(l.lines[name], fmt.Errorf("%s: %w", name, err))
			}
		}
		if twin := slices.IndexFunc(l.visits, func(other visit) bool { return SameDay(other.day, v.day) }); twin >= 0 {
			l.failf(name, "is %s, which the visit on line %d has too", l.study.dayName(v.day), l.lines[l.visits[twin].table])
		}
		if l.checkScanKeys(v.table); v.day > 0 && l.has("sensors") {
			l.forbid(v.table, "cannot go with [sensors], whose visits are files of readings", "adc")
		}
		l.visits = append(l.visits, v)
	}
	slices.SortFunc(l.visits, func(a, b visit) int { return cmp.Compare(a.day, b.day) })
}

func (l loader) checkScanKeys(table string) {
	switch {
	case l.has(table + ".file"):
		l.forbid(table, "cannot go with file", "adc", "roi", "roi_nonenhance")
	case l.has(table+".adc") || l.has(table+".roi") || l.has(table+".roi_nonenhance"):
		l.require(table, "adc", "roi")
	default:
		l.failAt(l.lines[table], fmt.Errorf("%s needs file, or else adc and roi", tableName(table)))
	}
}

func (l loader) loadVisits() {
	for _, v := range l.visits {
		if v.day == 0 {
			continue
		}
		from := l.openScan(v.table, v.scanKeys)
		if l.err != nil {
			return
		}
		scan, err := l.study.readScan(v.day, from)
		l.failAt(l.lines[v.table], err)
		l.study.Visits = append(l.study.Visits, scan)
	}
}

// openScan reads the file of a visit or of [initial], or makes its image from ADC.
func (l loader) openScan(table string, keys scanKeys) source {
	if !l.has(table + ".adc") {
		file := l.open(table+".file", keys.File)
		if file == nil {
			return source{}
		}
		from, err := l.study.sourceIn(file)
		l.keep(err)
		return from
	}
	files := adcFiles{adc: l.open(table+".adc", keys.ADC), enhancing: l.open(table+".roi", keys.ROI)}
	if l.has(table + ".roi_nonenhance") {
		files.nonEnhancing = l.open(table+".roi_nonenhance", keys.NonEnhancing)
	}
	if l.err != nil {
		return source{}
	}
	image, err := files.density()
	l.failAt(l.lines[table], err)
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
