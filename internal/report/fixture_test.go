package report_test

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/result"
	"github.com/sboed/sboed/numerics/mesh"
)

// The results here are made up. They have the shape of real ones, and cost nothing.

const hostile = `</style></svg></pre>"'><script>alert(1)</script><img src=x onerror=alert(2)>{{.}} 灰白質 белое`

type writer func(io.Writer) error

func planWriter(p *result.Plan, f *result.Fields) writer {
	return func(w io.Writer) error { return report.WritePlan(w, p, f) }
}

func runWriter(r *result.Run, f *result.Fields) writer {
	return func(w io.Writer) error { return report.WriteRun(w, r, f) }
}

func comparisonWriter(c *result.Comparison) writer {
	return func(w io.Writer) error { return report.WriteComparison(w, c) }
}

func policiesWriter(p *result.Policies) writer {
	return func(w io.Writer) error { return report.WritePolicies(w, p) }
}

func series(n int, value func(i float64) float64) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = value(float64(i))
	}
	return values
}

func daysUpTo(n int) []float64 { return series(n, func(i float64) float64 { return i + 1 }) }

func decay(first float64) []float64 {
	return series(64, func(i float64) float64 { return first / ((i + 1) * (i + 1) * (i + 1)) })
}

func newRecord(command string, days, scans int) result.Record {
	return result.Record{
		Command: command, Version: "v1.2.3", Seed: 987654321, Backend: "lano", Study: "version = 1\n",
		Inputs: []formats.Input{{Path: "study.toml", SHA256: fmt.Sprintf("%064x", 0xfeed)}},
		Settings: result.Settings{
			Candidates: daysUpTo(days), Scans: scans, Samples: 128, Rank: 64,
			Search: "exhaustive", Estimator: "map", Policy: "terminal", Criterion: "eig",
		},
	}
}

// newStage ranks every way to go on from some scans. Later days are better.
func newStage(days, scans int, scanned ...float64) result.Stage {
	after := int(slices.Max(append([]float64{0}, scanned...)))
	stage := result.Stage{Scanned: scanned, Separated: true}
	for _, choice := range combin.Combinations(days-after, scans-len(scanned)) {
		d := result.Design{Days: slices.Clone(scanned), Samples: 128, StdErr: 0.46}
		for _, i := range choice {
			d.Days = append(d.Days, float64(after+i+1))
			d.CEIG += float64(after+i+1) / 2
		}
		stage.Designs = append(stage.Designs, d)
	}
	slices.SortStableFunc(stage.Designs, func(a, b result.Design) int { return cmp.Compare(b.CEIG, a.CEIG) })
	for i := range stage.Designs {
		d := &stage.Designs[i]
		d.Gap = stage.Designs[0].CEIG - d.CEIG
		d.GapStdErr = d.Gap / 20
	}
	stage.Best, stage.InformationGains = stage.Designs[0].Days, 128*len(stage.Designs)
	stage.NextDay = stage.Best[len(scanned)]
	return stage
}

func newPlan(days, scans int, scanned ...float64) *result.Plan {
	return &result.Plan{Stage: newStage(days, scans, scanned...), Record: newRecord("plan", days, scans)}
}

func newRun(days, scans int) *result.Run {
	run := &result.Run{Record: newRecord("run", days, scans), RealisedGain: 19.25, UniformDesign: daysUpTo(scans)}
	for range scans {
		stage := newStage(days, scans, run.Design...)
		run.Stages, run.Design = append(run.Stages, stage), append(slices.Clone(run.Design), stage.NextDay)
	}
	run.StaticDesign = run.Stages[0].Best
	return run
}

func verify(stage result.Stage, n int) *result.Verification {
	v := &result.Verification{}
	for _, d := range stage.Designs[:n] {
		v.Designs = append(v.Designs, result.Verified{
			Days: d.Days, Sensors: d.Sensors, Samples: 8, FEM: d.CEIG + 0.1, Surrogate: d.CEIG, CEIG: d.CEIG + 0.1, StdErr: 0.5,
			Correction: result.Mean{Value: 0.1, StdErr: 0.02}, Gap: d.Gap, GapStdErr: d.GapStdErr,
		})
	}
	return v
}

// newFields puts a spreading bump in a box of two regions.
func newFields(days int, divisions ...int) *result.Fields {
	m := mesh.Box([]float64{16, 11, 9}[:len(divisions)], divisions)
	for cell := range m.Tags {
		if at := m.Centroid(cell); at[1] > 6+math.Sin(at[0]) {
			m.Tags[cell] = 2
		}
	}
	field := func(value func(x []float64, radius float64) float64) []float64 {
		return series(m.NumNodes(), func(node float64) float64 {
			x := append(slices.Clone(m.Point(int(node))), 3)
			return value(x, math.Hypot(math.Hypot(x[0]-10, x[1]-7), x[2]-3))
		})
	}
	f := &result.Fields{
		Mesh: m, RegionNames: map[int32]string{1: "gray", 2: "white"}, Days: daysUpTo(days),
		MAP:   field(func(x []float64, r float64) float64 { return math.Sin(x[0])*math.Exp(-r*r/9)/3 - 0.8 }),
		Truth: field(func(x []float64, _ float64) float64 { return math.Sin(x[0])/3 + math.Sin(9*x[0]*x[1])/20 - 0.8 }),
	}
	for _, day := range f.Days {
		f.Growth = append(f.Growth, field(func(_ []float64, r float64) float64 { return 1 / (1 + math.Exp(2*r-8*day/float64(days))) }))
	}
	for i, name := range []string{"prior", "uniform", "static", "adaptive"} {
		belief := result.Belief{Name: name, Deviation: field(func(_ []float64, r float64) float64 { return 0.26 - 0.06*float64(i)*math.Exp(-r*r/16) })}
		if i > 0 {
			belief.Days, belief.Eigenvalues = []float64{float64(i), float64(days)}, decay(600*float64(i))
		}
		f.Beliefs = append(f.Beliefs, belief)
	}
	return f
}

func newComparison() *result.Comparison {
	accuracy := result.Accuracy{MAPError: 0.08, EigenvalueTermError: 0.007, MAPTermError: 0.05, GainError: 0.012}
	return &result.Comparison{
		Architecture: "lano", Days: daysUpTo(10), Accuracy: accuracy, Sparse: accuracy, SparseDays: []float64{2, 5, 8},
		StateError:    series(10, func(i float64) float64 { return 0.005 + i/2000 }),
		JacobianError: series(10, func(i float64) float64 { return 0.03 - i/1000 }),
		Spectra:       []result.Spectrum{{FEM: decay(1900), Surrogate: decay(1800)}, {FEM: decay(400), Surrogate: decay(420)}},
		Ranking:       *verify(newStage(10, 4), 8), RankCorrelation: 0.98, NatsLost: result.Mean{Value: 0.02, StdErr: 0.01},
		FEMSeconds:       result.Times{Forward: 0.01, MAP: 0.9, Eigenpairs: 1.5, InformationGain: 2.4},
		SurrogateSeconds: result.Times{Forward: 2e-5, MAP: 8e-4, Eigenpairs: 2e-4, InformationGain: 1e-3},
		Speedup:          result.Speedup{Times: result.Times{Forward: 500, MAP: 1125, Eigenpairs: 7500, InformationGain: 2400}, Amortized: 120},
		Offline:          &result.Offline{Bases: 40, Data: 300, Training: 170}, PlanGains: 26880, BreakEven: 213,
		Record: newRecord("compare", 10, 4),
	}
}

func newPolicies() *result.Policies {
	p := &result.Policies{Subjects: 32, Record: newRecord("policies", 10, 4)}
	for i, name := range []string{"terminal", "static", "myopic", "uniform"} {
		lead := float64(3 - i)
		p.Policies = append(p.Policies, result.Policy{
			Name: name, CommonestDays: []float64{7, 8, 9, 10}, CommonestShare: 0.75,
			RealisedGain: result.Mean{Value: 10 + lead, StdErr: 0.9}, GainOverUniform: result.Mean{Value: lead, StdErr: lead / 10},
			ParameterError: result.Mean{Value: 0.8 - lead/50, StdErr: 0.02}, ErrorOverUniform: result.Mean{Value: -lead / 50, StdErr: lead / 400},
		})
	}
	return p
}

// hostilePlan has every option on, and a hostile name wherever a name can be.
func hostilePlan() writer {
	plan, fields := newPlan(10, 4, 2), newFields(10, 24, 16)
	long := strings.Repeat("W", 300)
	plan.Sensors, plan.Warnings, plan.Study, plan.Inputs[0].Path = []string{hostile, long}, []string{hostile, long, "\xff"}, hostile+long, hostile+long
	plan.Settings.Criterion, plan.Settings.Estimator, plan.Settings.Search = "a-optimal", "importance", "race"
	plan.Unconverged, plan.FailedSamples = 3, 1
	for i := range plan.Designs {
		d := &plan.Designs[i]
		d.Sensors, d.EffectiveSamples = plan.Sensors, 41.5
		d.Variance, d.LaplaceError = &result.Mean{Value: 5 + d.Gap, StdErr: 0.1}, &result.Mean{Value: -0.03, StdErr: 0.01}
	}
	plan.Verified = verify(plan.Stage, 3)
	fields.Truth, fields.RegionNames, fields.Beliefs[2].Name = nil, map[int32]string{1: hostile, 2: long}, hostile
	for i, name := range []string{hostile, long, "c", "d", "e"} {
		fields.Sensors = append(fields.Sensors, result.Sensor{Name: name, Position: []float64{4 * float64(i), 2 * float64(i)}, Chosen: i < 2})
	}
	return planWriter(plan, fields)
}

// flatPlan has one design, and nothing that varies.
func flatPlan() writer {
	plan, fields := newPlan(1, 1), newFields(1, 1, 1)
	plan.Designs[0].CEIG, plan.Designs[0].StdErr = 0, 0
	clear(fields.MAP)
	clear(fields.Growth[0])
	fields.Truth, fields.RegionNames = nil, nil
	for _, belief := range fields.Beliefs {
		clear(belief.Deviation)
		clear(belief.Eigenvalues)
	}
	return planWriter(plan, fields)
}

// pages are the cases that every page-wide check runs on.
func pages() map[string]writer {
	comparison, policies := newComparison(), newPolicies()
	comparison.Architecture, policies.Policies[0].Name = hostile, hostile
	return map[string]writer{
		"run":                runWriter(newRun(10, 4), newFields(10, 140, 99)),
		"long run":           runWriter(newRun(50, 48), newFields(50, 8, 6)),
		"solid plan":         planWriter(newPlan(50, 2, 12), newFields(50, 12, 8, 7)),
		"hostile plan":       hostilePlan(),
		"flat plan":          flatPlan(),
		"goal plan":          planWriter(goalPlan(newForecast("gray")), scannedFields(12, 8)),
		"solid inference":    inferenceWriter(newForecast("gray"), scannedFields(6, 4, 4)),
		"hostile forecast":   forecastWriter(newForecast(hostile+strings.Repeat("W", 300)), scannedFields(6, 4)),
		"watched plan":       planWriter(watchedPlan(), outlinedFields()),
		"hostile follow-up":  policiesWriter(followedPolicies()),
		"bare plan":          planWriter(newPlan(10, 4), nil),
		"comparison":         comparisonWriter(newComparison()),
		"hostile comparison": comparisonWriter(comparison),
		"empty comparison":   comparisonWriter(&result.Comparison{}),
		"policies":           policiesWriter(newPolicies()),
		"hostile policies":   policiesWriter(policies),
	}
}
