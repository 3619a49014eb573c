package report_test

import (
	"bytes"
	"errors"
	"flag"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/net/html"

	"github.com/sboed/sboed/internal/result"
)

var keep = flag.String("keep", "", "a directory in which to keep the test pages, to look at them")

func render(t testing.TB, write writer) []byte {
	t.Helper()
	var page bytes.Buffer
	if err := write(&page); err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

func parse(t *testing.T, page []byte) *html.Node {
	t.Helper()
	root, err := html.Parse(bytes.NewReader(page))
	if err != nil {
		t.Fatal(err)
	}
	return root
}

// prose returns the text that a reader sees, with single plain spaces.
func prose(root *html.Node) string {
	var text strings.Builder
	for node := range root.Descendants() {
		if node.Type == html.TextNode && node.Parent.Data != "style" {
			text.WriteString(node.Data + " ")
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

func attribute(node *html.Node, key string) string {
	if i := slices.IndexFunc(node.Attr, func(a html.Attribute) bool { return a.Key == key }); i >= 0 {
		return node.Attr[i].Val
	}
	return ""
}

func TestPagesAreSmallRepeatableAndSelfContained(t *testing.T) {
	for name, write := range pages() {
		t.Run(name, func(t *testing.T) {
			page := render(t, write)
			if *keep != "" {
				if err := os.WriteFile(filepath.Join(*keep, strings.ReplaceAll(name, " ", "-")+".html"), page, 0o644); err != nil {
					t.Fatal(err)
				}
			}
			if len(page) > 2<<20 || !utf8.Valid(page) {
				t.Errorf("the page has %d bytes; valid UTF-8: %v", len(page), utf8.Valid(page))
			}
			if !bytes.Equal(page, render(t, write)) {
				t.Error("the same result gave another page")
			}
			for node := range parse(t, page).Descendants() {
				if node.Type == html.ElementNode {
					checkElement(t, node)
				}
			}
		})
	}
}

func checkElement(t *testing.T, node *html.Node) {
	t.Helper()
	switch {
	case node.Data == "script":
		t.Error("the page has a script")
	case node.Data == "img" && attribute(node, "alt") == "", node.Data == "svg" && attribute(node, "aria-label") == "":
		t.Errorf("an %s has no alternative text", node.Data)
	}
	for _, a := range node.Attr {
		external := (a.Key == "src" || a.Key == "href") && !strings.HasPrefix(a.Val, "data:")
		broken := a.Key != "src" && (strings.Contains(a.Val, "NaN") || strings.Contains(a.Val, "ZgotmplZ"))
		if external || broken || strings.HasPrefix(a.Key, "on") {
			t.Errorf("<%s %s=%q>", node.Data, a.Key, a.Val)
		}
	}
}

func TestWhatPagesSay(t *testing.T) {
	says := map[string][]string{
		"run": {
			"Scan first on day 7, then on days 8, 9 and 10", "19.25 nats gained", "expected from 4 scans", "Stage 4: why day 10", "The first 10 of 210 designs",
			"14,100 nodes and 27,720 triangles", "Truth", "prior mean 0.26", "8 of 64", "987654321", "feed", "version = 1",
		},
		"long run":   {"Stage 8: why", "The rankings of the later stages"},
		"solid plan": {"Scan next on day 50", "After day 12, scanning on day 50", "three slices through the tumour", "The next scan is the last."},
		"hostile plan": {
			"Sensors to read: " + hostile, "Warnings The MAP search did not converge in 3 of 7,168 information gains", "1 sample failed",
			"least variance", "by 0.500 ± 0.025 in variance", "5.00 ± 0.10 integrated variance", "Laplace error", "41.5", hostile + " (0, 0)",
		},
		"flat plan":          {"Only one design was scored", "tag 1 50%", "Prior mean"},
		"comparison":         {"2,400 times as fast as FEM, with an error of 1.2%", "20 µs", "pays for itself after 213 gains", "days 2, 5 and 8"},
		"hostile comparison": {hostile},
		"empty comparison":   {"without a record of what it took"},
		"policies":           {"up to 3 nats more", "two standard errors: terminal, static, myopic.", "74.0 ± 2.0%"},
		"hostile policies":   {"nats gained by " + hostile},
	}
	all := pages()
	for name, phrases := range says {
		t.Run(name, func(t *testing.T) { wantPhrases(t, all[name], phrases...) })
	}
}

func wantPhrases(t *testing.T, write writer, phrases ...string) {
	t.Helper()
	text := prose(parse(t, render(t, write)))
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in a page that starts: %.700s", phrase, text)
		}
	}
}

func TestVerdicts(t *testing.T) {
	// The ranking starts 7 8 9 10, then 6 8 9 10, half a nat behind.
	tie := func(p *result.Plan) { p.Separated, p.Designs[1].GapStdErr = false, 0.3 }
	femGap := func(gap float64) func(*result.Plan) {
		return func(p *result.Plan) {
			p.Verified = verify(p.Stage, 4)
			p.Verified.Designs[1].Gap = gap
		}
	}
	for want, change := range map[string]func(*result.Plan){
		"leads the runner-up (days 6, 8, 9 and 10) by 0.500 ± 0.025 nats, which is more than two": func(*result.Plan) {},
		"not separated. The next day is in doubt: the samples cannot tell day 7 from day 6.":      tie,
		"not separated. Both scan next on day 7, and that choice is clear: the best design with another next day (day 5) trails by 1.000": func(p *result.Plan) {
			tie(p)
			p.Designs[1].Days = []float64{7, 8, 9, 11}
		},
		"(the same days with other sensors)": func(p *result.Plan) { p.Designs[1].Days = p.Best },
		"Every design that was scored scans next on day 7.": func(p *result.Plan) {
			p.Designs = p.Designs[:2]
			p.Designs[1].Days = []float64{7, 8, 9, 11}
		},
		"The myopic policy looks only one scan ahead.":                                           func(p *result.Plan) { p.Settings.Policy = "myopic" },
		"FEM confirms the surrogate’s choice: the nearest rival checked (days 6, 8, 9 and 10)":   femGap(0.4),
		"FEM cannot separate the surrogate’s choice from days 6, 8, 9 and 10":                    femGap(-0.01),
		"Warnings FEM disagrees with the surrogate: it prefers days 6, 8, 9 and 10, by 0.400 ± ": femGap(-0.4),
	} {
		plan := newPlan(10, 4)
		change(plan)
		wantPhrases(t, planWriter(plan, nil), want)
	}
}

func TestPoliciesThatDoNotDiffer(t *testing.T) {
	policies := newPolicies()
	for i := range policies.Policies {
		policies.Policies[i].GainOverUniform.StdErr = 2
	}
	wantPhrases(t, policiesWriter(policies), "No policy clearly gained more")
}

func TestAHugeRankingKeepsThePageSmall(t *testing.T) {
	write := planWriter(newPlan(50, 4), nil)
	if size := len(render(t, write)); size > 100_000 {
		t.Errorf("the page has %d bytes", size)
	}
	wantPhrases(t, write, "All 230,300 designs")
}

func TestInconsistentResultsAreRefusedWhole(t *testing.T) {
	short := newFields(10, 2, 2)
	short.Beliefs[1].Deviation = []float64{1}
	finished := newPlan(10, 1)
	finished.Scanned = []float64{10}
	for want, write := range map[string]writer{
		"no designs":           planWriter(&result.Plan{}, nil),
		"no scan to come":      planWriter(finished, nil),
		"no stages":            runWriter(&result.Run{}, nil),
		"no policies":          policiesWriter(&result.Policies{}),
		"1 values for 9 nodes": planWriter(newPlan(10, 4), short),
	} {
		var page bytes.Buffer
		if err := write(&page); err == nil || !strings.Contains(err.Error(), want) || page.Len() > 0 {
			t.Errorf("got %v and %d bytes, want %q and none", err, page.Len(), want)
		}
	}
}

func TestWriteErrorsAreReturned(t *testing.T) {
	_, closed := io.Pipe()
	closed.Close()
	if err := planWriter(newPlan(3, 1), nil)(closed); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkPage(b *testing.B) {
	for _, bench := range []struct {
		name  string
		write writer
	}{
		{"run of 14,100 nodes", runWriter(newRun(10, 4), newFields(10, 140, 99))},
		{"run of 34,440 nodes in 3D", runWriter(newRun(10, 4), newFields(10, 40, 29, 27))},
		{"plan of 230,300 designs", planWriter(newPlan(50, 4), nil)},
	} {
		b.Run(bench.name, func(b *testing.B) {
			for b.Loop() {
				b.ReportMetric(float64(len(render(b, bench.write))), "bytes/page")
			}
		})
	}
}
