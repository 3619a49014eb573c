package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/sboed/sboed/internal/atomicfile"
	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/formats/npy"
	"github.com/sboed/sboed/internal/formats/vtu"
	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/internal/warning"
	"github.com/sboed/sboed/numerics/mesh"
)

// outputFlags say where results go.
type outputFlags struct {
	Out  string `default:"sboed-out" placeholder:"DIR" help:"Directory for results and the journal; the same command resumes there (default: ${default})."`
	JSON bool   `help:"Print one JSON object, not a table."`
}

// outputFile is a file under --out, or none if it is zero.
type outputFile struct {
	name  string
	write func(io.Writer) error
}

// publish writes each file atomically, and then prints the result. A file that
// fails keeps neither the others nor the result from the user.
func publish[Result any](f outputFlags, r *Result, asText func(*Result) string, files ...outputFile) (err error) {
	const mostNames, mostWriters = 8, 4
	files = slices.DeleteFunc(files, func(file outputFile) bool { return file.write == nil })
	failures := make([]error, len(files))
	var writers errgroup.Group
	writers.SetLimit(mostWriters)
	for i, file := range files {
		writers.Go(func() error { failures[i] = file.writeIn(f.Out); return nil })
	}
	_ = writers.Wait()
	var names []string
	for i, file := range files {
		if failure := failures[i]; failure != nil {
			err = errors.Join(err, fmt.Errorf("writing %s: %w", filepath.Join(f.Out, file.name), failure))
			continue
		}
		names = append(names, file.name)
	}
	if len(names) > mostNames {
		names = append(names[:mostNames-1], fmt.Sprintf("and %d more", len(names)-mostNames+1))
	}
	if warning.Flush(); len(names) > 0 {
		slog.Info("wrote "+strings.Join(names, ", "), "in", f.Out)
	}
	if f.JSON {
		return errors.Join(err, cli.WriteJSON(os.Stdout, r))
	}
	_, failure := os.Stdout.WriteString(asText(r))
	return errors.Join(err, failure)
}

func (f outputFile) writeIn(dir string) error {
	var content bytes.Buffer
	if err := f.write(&content); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, f.name), content.Bytes(), 0o644)
}

func resultFile[Result any](r *Result) outputFile {
	return outputFile{"result.json", func(w io.Writer) error { return cli.WriteJSON(w, r) }}
}

func reportFile(write func(io.Writer) error) outputFile { return outputFile{"report.html", write} }

func rankingFile(stages ...result.Stage) outputFile {
	return outputFile{"ranking.csv", func(w io.Writer) error { return report.WriteRanking(w, stages) }}
}

func drawsFile(f *result.Fields) outputFile {
	if f.Draws == nil {
		return outputFile{}
	}
	return outputFile{"draws.csv", func(w io.Writer) error { return report.WriteDraws(w, f.Draws) }}
}

func arrayFile(name string, s *study.Study, field []float64) outputFile {
	return outputFile{name, func(w io.Writer) error { return npy.Write(w, s.NodeField(field)) }}
}

func vtuFile(name string, m *mesh.Mesh, fields ...vtu.Field) outputFile {
	return outputFile{name, func(w io.Writer) error { return vtu.Write(w, m, fields...) }}
}

func dailyFields(name string, days []float64, states [][]float64) []vtu.Field {
	fields := make([]vtu.Field, len(days))
	for i, day := range days {
		fields[i] = vtu.Field{Name: fmt.Sprint(name, "_day_", day), Values: states[i]}
	}
	return fields
}

// fieldsFile holds the pictures of a report for ParaView.
func fieldsFile(f *result.Fields) outputFile {
	if f.Mesh == nil {
		return outputFile{}
	}
	fields := []vtu.Field{{Name: "map", Values: f.MAP}}
	if f.Truth != nil {
		fields = append(fields, vtu.Field{Name: "truth", Values: f.Truth})
	}
	for _, belief := range f.Beliefs {
		fields = append(fields, vtu.Field{Name: strings.ReplaceAll(belief.Name, " ", "_") + "_std", Values: belief.Deviation})
	}
	return vtuFile("fields.vtu", f.Mesh, append(fields, dailyFields("state", f.Days, f.Growth)...)...)
}
