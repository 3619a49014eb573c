package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// subject shows a fit and its forecast, either of which may be nil.
type subject struct {
	Fit      *result.Fit
	Outlook  *result.Outlook
	Pictures *pictures
	Record   result.Record
	planned  []float64 // the days of scans to come
}

// subjectPage is that of infer or forecast.
type subjectPage struct {
	frame
	Subject subject
}

func newSubjectPage(fit *result.Fit, outlook *result.Outlook, fields *result.Fields, record result.Record) subjectPage {
	var scanned []float64
	if fit != nil {
		scanned = fit.Days
	}
	return subjectPage{frame{Record: record}, subject{Fit: fit, Outlook: outlook, Pictures: newPictures(fields, nil, scanned, record), Record: record}}
}

func newInferencePage(r *result.Inference, fields *result.Fields) subjectPage {
	page := newSubjectPage(&r.Fit, r.Forecast, fields, r.Record)
	page.Headline = fmt.Sprintf("The model fits %s", counted(len(r.Days), "scan"))
	page.Lead = slices.Concat([]string{fmt.Sprintf("The fit uses %s.", dayPhrase(r.Days))}, page.Subject.checked())
	page.Tiles = []tile{
		{fmt.Sprintf("%.2f", r.InformationGain), "nats gained from the scans: 0.7 halve the range of one number"},
		{number.Count(informed(r.Eigenvalues)), "directions in which the scans say more than the prior"},
		{number.Short(r.Misfit / r.ExpectedMisfit), "times the misfit that the noise explains"},
	}
	if r.NoiseVariance > 0 {
		page.Tiles[2] = tile{number.Short(r.NoiseVariance), "noise variance, estimated from " + r.NoiseSource.Words()}
	}
	if dice, outlined := r.Overlap(); outlined {
		page.Tiles = []tile{{overlap(dice), "overlap of the model’s outlines with the scans’, where 1 is perfect"}}
	}
	if regions := slices.Sorted(maps.Keys(r.FrontSpeeds)); len(regions) > 0 {
		page.Tiles = append(page.Tiles, tile{number.Short(r.Length().Factor*r.FrontSpeeds[regions[0]].Value) + r.Length().Suffix(), "a day: the front’s speed in " + regions[0]})
	}
	if page.doubt(&r.Fit, "its values are only a guess"); r.Settled() && r.Poor {
		page.Headline, page.Lead = "The model fits the scans poorly", page.Lead[1:]
	}
	page.Discretisation = r.Discretisation
	return page
}

func newForecastPage(f *result.Forecast, fields *result.Fields) subjectPage {
	page, last := newSubjectPage(f.Fit, &f.Outlook, fields, f.Record), len(f.Days)-1
	basis := "the prior alone"
	if f.Fit != nil {
		basis = "the fit to " + dayPhrase(f.Fit.Days)
	}
	page.Headline = "Forecast up to " + f.DayName(f.Days[last])
	page.Lead = slices.Concat([]string{fmt.Sprintf("It rests on %s from %s.", counted(f.Draws-f.FailedDraws, "draw"), basis)}, page.Subject.checked())
	if f.Size != nil {
		unit := f.Measure()
		size, volume := unit.Of(f.Size[last]), unit.Of(f.Volume[last])
		page.Headline = fmt.Sprintf("A size of %s to %s%s on %s", number.Short(size.Low), number.Short(size.High), unit.Suffix(), f.DayName(f.Days[last]))
		page.Tiles = []tile{
			{number.Short(unit.Factor*f.InitialSize) + unit.Suffix(), "size on day 0"},
			{number.Short(size.Mean) + unit.Suffix(), "mean size on day " + number.Plain(f.Days[last])},
			{number.Short(volume.Mean) + unit.Suffix(), "mean " + strings.ToLower(page.Subject.Extent()) + " then"},
		}
	}
	if len(f.Checks) > 0 {
		page.Tiles = append(page.Tiles, tile{fmt.Sprintf("%d of %d", page.Subject.inside(), len(f.Checks)), "later scans inside their 90% intervals"})
	}
	if p := page.Subject.Progression(); p != nil {
		page.Headline, page.Lead, page.Reasons, page.Tiles = p.Headline(), p.Outlook(), [][]string{page.Lead}, p.tiles()
	}
	page.doubt(f.Fit, "this forecast is only a guess")
	page.Discretisation = f.Discretisation
	return page
}

func (s subject) inside() (count int) {
	for _, c := range s.Outlook.Checks {
		if c.Inside {
			count++
		}
	}
	return count
}

// checked says how the forecast fared on later scans, if there are any.
func (s subject) checked() []string {
	if s.Outlook == nil || len(s.Outlook.Checks) == 0 {
		return nil
	}
	last := s.Outlook.Checks[len(s.Outlook.Checks)-1]
	text := fmt.Sprintf("Of %s that were not fitted, %d fell inside the forecast’s interval. On day %s its ",
		counted(len(s.Outlook.Checks), "later scan"), s.inside(), number.Plain(last.Day))
	figure, value, unchanged, write := "error is %s", last.Error, last.UnchangedError, number.Percent
	if last.Outlines != nil {
		figure, value, unchanged, write = "outline overlaps the scan’s by %s, where 1 is perfect", *last.Dice, last.UnchangedDice, overlap
	}
	if text += fmt.Sprintf(figure, write(value)); unchanged != nil {
		text += ", against " + write(*unchanged) + " for assuming no change"
	}
	return []string{text + "."}
}
