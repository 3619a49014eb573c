package main

import (
	"context"
	"fmt"
	"io"

	"github.com/sboed/sboed/internal/command"
	"github.com/sboed/sboed/internal/experiment"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/report/text"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/design"
)

type forecastCommand struct {
	Study string `arg:"" help:"The study file."`
	subjectFlags
	studyFlags
}

func (c *forecastCommand) Run(ctx context.Context) error {
	r, err := c.request("forecast", c.Study, experiment.FEM, design.Options{})
	if err != nil {
		return err
	}
	if err := c.addTo(r); err != nil {
		return err
	}
	return c.execute(ctx, r, func(lab *command.Lab) error {
		forecast, fields, err := command.Forecast(ctx, lab)
		if err != nil {
			return err
		}
		files := []outputFile{resultFile(forecast), drawsFile(fields), reportFile(func(w io.Writer) error { return report.WriteForecast(w, forecast, fields) })}
		return publish(c.outputFlags, forecast, text.Forecast, append(files, forecastFiles(r, forecast.Days, fields)...)...)
	})
}

// forecastFiles holds the mean state and the probability of tumour and of each outline on each day: on
// the mesh, and on the scans' voxels if they have any.
func forecastFiles(r *command.Request, days []float64, f *result.Fields) []outputFile {
	if f.Probabilities == nil {
		return nil
	}
	type series struct {
		file, array string
		fields      [][]float64
	}
	daily := []series{{"forecast", "mean", f.Means}, {"probability", "probability", f.Probabilities}}
	for _, o := range f.Outlines {
		if name := "probability_" + o.Name; o.Name != study.ROI || len(f.Outlines) > 1 {
			daily = append(daily, series{name, name, o.Probabilities})
		}
	}
	var arrays []vtu.Field
	for _, d := range daily {
		arrays = append(arrays, dailyFields(d.array, days, d.fields)...)
	}
	files := []outputFile{vtuFile("forecast.vtu", f.Mesh, arrays...)}
	for i, day := range days {
		grid := r.Grid(day)
		if grid == nil {
			break
		}
		for _, d := range daily {
			files = append(files, outputFile{fmt.Sprintf("%s_day%.6g.nii.gz", d.file, day), func(w io.Writer) error { return grid.Write(w, grid.Sample(d.fields[i])) }})
		}
	}
	return files
}
