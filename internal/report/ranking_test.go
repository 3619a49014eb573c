package report_test

import (
	"encoding/csv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/sboed/sboed/internal/report"
	"github.com/sboed/sboed/internal/result"
)

func ranking(t *testing.T, stages ...result.Stage) string {
	t.Helper()
	var text strings.Builder
	if err := report.WriteRanking(&text, stages); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestRanking(t *testing.T) {
	second := result.Stage{Designs: []result.Design{{
		Days: []float64{0.5, 3}, Sensors: []string{"a", "b, c"}, Samples: 8, CEIG: 1.0 / 3, EffectiveSamples: 41.5,
		Variance: &result.Mean{Value: 5, StdErr: 0.1}, LaplaceError: &result.Mean{Value: -0.03, StdErr: 0.01},
		Route: [][]string{{"a"}, {"b", "c"}}, Bounds: &result.Bounds{Lower: result.Mean{Value: 0.25}, Upper: result.Mean{Value: 0.5}},
	}}}
	want := `stage,rank,days,sensors,samples,ceig,stderr,gap,gap_stderr,variance,variance_stderr,laplace_error,laplace_error_stderr,effective_sample_size,added,added_stderr,goal_width,goal_width_stderr,risk,expected_delay,expected_delay_stderr,route,ceig_lower,ceig_upper
1,1,2,,128,1,0.46,0,0,,,,,,0,0,,,,,,,,
1,2,1,,128,0.5,0.46,0.5,0.025,,,,,,0,0,,,,,,,,
2,1,0.5 3,"a;b, c",8,0.3333333333333333,0,0,0,5,0.1,-0.03,0.01,41.5,0,0,,,,,,a > b;c,0.25,0.5
`
	if diff := cmp.Diff(want, ranking(t, newStage(2, 1), second)); diff != "" {
		t.Error(diff)
	}
}

func TestNamesAreNotFormulas(t *testing.T) {
	for name, want := range map[string]string{
		"=1+1": "'=1+1", "+x": "'+x", "-x": "'-x", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1",
		"a;=1": "a;'=1", "a\t=1": "a\t'=1", "a\n=1": "a\n'=1", "left-1": "left-1", "灰白質": "灰白質",
	} {
		stage := result.Stage{Designs: []result.Design{{Sensors: []string{name, name}}}}
		rows, err := csv.NewReader(strings.NewReader(ranking(t, stage))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		if got := rows[1][3]; got != want+";"+want {
			t.Errorf("%q twice became %q", name, got)
		}
	}
}
