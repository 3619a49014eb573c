//go:build unix

package clustertest

import (
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/sboed/sboed/internal/testbed"
	"github.com/sboed/sboed/metrics"
)

const deployDir = "../../deploy"

func needPrometheus(t *testing.T) {
	t.Helper()
	for _, program := range []string{"prometheus", "promtool"} {
		if _, err := exec.LookPath(program); err != nil {
			t.Skipf("%s is not installed; Debian's prometheus package has it", program)
		}
	}
}

func promtool(t *testing.T, input string, args ...string) {
	t.Helper()
	command := exec.Command("promtool", args...)
	command.Dir, command.Stdin = filepath.Join(deployDir, "prometheus"), strings.NewReader(input)
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("promtool %v: %v\n%s", args, err, output)
	}
}

// get returns the body of a successful answer, else nothing.
func get(address, path string) string {
	response, err := http.Get("http://" + address + path)
	if err != nil {
		return ""
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		return ""
	}
	return string(body)
}

type prometheus struct {
	process
	address string
	started time.Time
}

// startPrometheus uses the shipped configuration, sped up and aimed at target.
func startPrometheus(t *testing.T, target string) prometheus {
	t.Helper()
	dir, address := t.TempDir(), must(testbed.FreeAddress())(t)
	for _, name := range []string{"prometheus.yml", "alerts.yml"} {
		shipped := must(os.ReadFile(filepath.Join(deployDir, "prometheus", name)))(t)
		edit := strings.NewReplacer("127.0.0.1:9747", target, "scrape_interval: 5s", "scrape_interval: 500ms", "refresh_interval: 5s", "refresh_interval: 500ms")
		writeFile(t, filepath.Join(dir, name), []byte(edit.Replace(string(shipped))))
	}
	command := exec.Command("prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data", "--web.listen-address="+address)
	command.Dir = dir
	return prometheus{start(t, command), address, time.Now()}
}

// hasData reports whether a query has given any number since Prometheus started.
func (p prometheus) hasData(expression string) bool {
	var answer struct {
		Data struct {
			Result []struct{ Values [][2]json.RawMessage }
		}
	}
	_ = json.Unmarshal([]byte(get(p.address, "/api/v1/query_range?"+url.Values{
		"query": {strings.NewReplacer("$__rate_interval", "20s", "$__range", "15m").Replace(expression)}, "step": {"0.25"},
		"start": {fmt.Sprint(p.started.Unix())}, "end": {fmt.Sprint(time.Now().Unix() + 1)},
	}.Encode())), &answer)
	for _, series := range answer.Data.Result {
		if slices.ContainsFunc(series.Values, func(point [2]json.RawMessage) bool { return string(point[1]) != `"NaN"` }) {
			return true
		}
	}
	return false
}

func (p prometheus) await(expression string) {
	p.t.Helper()
	p.until(expression+" has data", func() bool {
		time.Sleep(100 * time.Millisecond)
		return p.hasData(expression)
	})
}

func dashboardQueries(t *testing.T) (queries []string) {
	t.Helper()
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	if err := json.Unmarshal(must(os.ReadFile(filepath.Join(deployDir, "grafana/dashboards/sboed.json")))(t), &dashboard); err != nil {
		t.Fatal(err)
	}
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			queries = append(queries, target.Expr)
		}
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	return queries
}

func TestPromtoolAcceptsConfigurationAndRules(t *testing.T) {
	needPrometheus(t)
	t.Parallel()
	promtool(t, "", "check", "config", "prometheus.yml", "desktop.yml")
	promtool(t, "", "test", "rules", "alerts_test.yml")
}

func TestPrometheusDiscoversAClusterAndFillsTheDashboard(t *testing.T) {
	needPrometheus(t)
	c := newRealCluster(t)
	// Training and a comparison give every figure.
	nodes := c.nodes(2)
	coordinator := c.coordinator([]string{"compare", study, "--ranking-designs", "2", "--ranking-samples", "32"}, "--min-nodes", "3")
	server := startPrometheus(t, coordinator.find(testbed.MetricsAddress))
	server.await(`up{job="sboed-coordinator"} == 1`)
	for _, node := range nodes {
		server.await(fmt.Sprintf(`up{job="sboed-node", node=%q} == 1`, node.find(testbed.NodeName)))
	}

	nodes = append(nodes, c.nodes(1)...)
	coordinator.statusUntil("FEM is under way", func(s metrics.Status) bool { return s.SurrogateSpeedup != nil })
	signal(syscall.SIGSTOP, nodes...)
	server.await("sboed_progress_ratio < 1")
	pages := []string{get(coordinator.find(testbed.MetricsAddress), "/metrics")}
	health := get(coordinator.find(testbed.MetricsAddress), "/healthz")
	signal(syscall.SIGCONT, nodes...)
	coordinator.exits(0)
	pages = append(pages, get(nodes[0].find(testbed.MetricsAddress), "/metrics"))
	if health += get(nodes[0].find(testbed.MetricsAddress), "/healthz"); health != "ok\nok\n" {
		t.Errorf("the coordinator and a node answer /healthz with %q", health)
	}
	for _, page := range pages {
		if promtool(t, page, "check", "metrics"); !strings.Contains(page, "sboed_build_info") {
			t.Errorf("not a page of metrics: %q", page)
		}
	}

	// The last scrape has the whole run, in which FEM ranked 2 designs on 32 samples.
	server.await(`sboed_information_gains_total{backend="fem"} >= 64 and on () sboed_progress_ratio == 1 and on () sboed_remaining_seconds == 0`)
	// A second run at the same address has chains. Its nodes wait until Prometheus has found it.
	const treated = "../../testdata/treated/"
	signal(syscall.SIGSTOP, nodes...)
	second := c.coordinator([]string{"infer", treated + "study.toml", "--scan", "20=" + treated + "scan_day20.npy", "--posterior", "sampled"},
		"--metrics", coordinator.find(testbed.MetricsAddress))
	server.await("sboed_workers == 0 and on () sboed_information_gains_total{backend=\"lano\"} == 0")
	signal(syscall.SIGCONT, nodes...)
	second.exits(0)
	server.await("sboed_sampler_r_hat > 0 and on () sum(sboed_sampler_gradients_total) > 0")
	for _, query := range dashboardQueries(t) {
		if !server.hasData(query) {
			t.Errorf("no data for %s", query)
		}
	}
}
