package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"text/tabwriter"
	"time"

	"github.com/sboed/sboed/internal/cli"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/journal"
	"github.com/sboed/sboed/metrics"
)

// staleAfter is how long a status file must stay the same to be taken for a
// killed coordinator's. A live one rewrites it every second.
var staleAfter = 10 * time.Second

type statusCommand struct {
	Out     string `default:"sboed-out" placeholder:"DIR" help:"The running coordinator's output directory."`
	Metrics string `placeholder:"HOST:PORT" help:"Ask the coordinator that serves metrics here instead."`
	JSON    bool   `help:"Print one JSON object."`
}

func (c *statusCommand) Run(ctx context.Context) error {
	status, err := c.read(ctx)
	switch {
	case err != nil:
		return err
	case c.JSON:
		return cli.WriteJSON(os.Stdout, status)
	default:
		return writeStatus(os.Stdout, status)
	}
}

func (c *statusCommand) read(ctx context.Context) (metrics.Status, error) {
	if c.Metrics != "" {
		return fetchStatus(ctx, c.Metrics)
	}
	// Only a change shows life: the file's times are by another machine's clock.
	first, err := c.readFile()
	for start := time.Now(); err == nil && !journal.Abandoned(c.Out) && time.Since(start) < staleAfter; {
		time.Sleep(100 * time.Millisecond)
		var latest metrics.Status
		if latest, err = c.readFile(); err == nil && !latest.Updated.Equal(first.Updated) {
			return latest, nil
		}
		err = cmp.Or(err, ctx.Err())
	}
	if err != nil {
		return first, err
	}
	return first, fmt.Errorf("no coordinator is running in %s; the last one stopped at %s, and its command resumes the run", c.Out, first.Updated.Format(time.DateTime+" MST"))
}

func (c *statusCommand) readFile() (metrics.Status, error) {
	file, err := os.Open(filepath.Join(c.Out, metrics.StatusFile))
	if errors.Is(err, os.ErrNotExist) {
		return metrics.Status{}, fmt.Errorf("no coordinator is running in %s; give its --out or --metrics", c.Out)
	}
	if err != nil {
		return metrics.Status{}, err
	}
	defer file.Close()
	status, err := metrics.ReadStatus(file)
	if err != nil {
		return status, fmt.Errorf("%s: %w", file.Name(), err)
	}
	return status, nil
}

func fetchStatus(ctx context.Context, address string) (metrics.Status, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+"/status", nil)
	if _, _, splitErr := net.SplitHostPort(address); err != nil || splitErr != nil || request.URL.Host != address {
		return metrics.Status{}, fault.Inputf("--metrics %q: expected HOST:PORT", address)
	}
	response, err := (&http.Client{Timeout: 10 * time.Second}).Do(request)
	if err != nil {
		return metrics.Status{}, fmt.Errorf("no coordinator answers at %s: %w", address, errors.Unwrap(err))
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return metrics.Status{}, fmt.Errorf("%s is not a coordinator's --metrics address: %s", address, response.Status)
	}
	return metrics.ReadStatus(response.Body)
}

func writeStatus(out io.Writer, s metrics.Status) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "Coordinator\t%s, up %v\n", s.Version, s.Updated.Sub(s.Started).Round(time.Second))
	for _, p := range s.Progress {
		fmt.Fprintf(w, "Progress\t%s: %d/%d", p.Label, p.Done, p.Total)
		if p.RemainingSeconds != nil {
			fmt.Fprintf(w, ", %v left", time.Duration(*p.RemainingSeconds+0.5)*time.Second)
		}
		fmt.Fprintln(w)
	}
	if c := s.Chains; c != nil {
		fmt.Fprintf(w, "Chains\t%d, with an R-hat of %.2f and %.0f effective draws\n", c.Count, c.RHat, c.EffectiveDraws)
	}
	fmt.Fprintf(w, "Tasks\t%d waiting, %d leased, %d resumed\n", s.Queue.Waiting, s.Queue.Leased, s.ResumedTasks)
	fmt.Fprintf(w, "Retries\t%d failed, %d lost, %d backup\n", s.Queue.Retries.Failed, s.Queue.Retries.Lost, s.Queue.Retries.Backup)
	for _, figure := range []struct {
		format string
		value  *float64
	}{
		{"Gains per second\t%.1f\n", &s.GainsPerSecond},
		{"Best cEIG\t%.6g nats\n", s.BestCEIG},
		{"Training loss\t%.4g\n", s.TrainingLoss},
		{"Validation loss\t%.4g\n", s.ValidationLoss},
		{"Parallel speed-up\t%.2f\n", s.ParallelSpeedup},
		{"Parallel efficiency\t%.2f\n", s.ParallelEfficiency},
		{"LANO over FEM\t%.0f times\n", s.SurrogateSpeedup},
	} {
		if figure.value != nil {
			fmt.Fprintf(w, figure.format, *figure.value)
		}
	}
	writeNodeTable(w, s.Nodes)
	writeWorkTable(w, s.Work)
	writeCalls(w, s.Work)
	return w.Flush()
}

func writeNodeTable(w io.Writer, nodes []metrics.Member) {
	if len(nodes) == 0 {
		fmt.Fprintln(w, "\nNo workers: waiting for nodes.")
		return
	}
	fmt.Fprintln(w, "\nNode\tState\tWorkers\tLeases\tTasks\tGains")
	for _, n := range nodes {
		state := "idle"
		if n.Draining {
			state = "draining"
		} else if n.Leases > 0 {
			state = "working"
		}
		fmt.Fprintf(w, "%s\t%s\t%d\t%d\t%d\t%d\n", n.Name, state, n.Workers, n.Leases, n.Tasks, n.InformationGains)
	}
}

func writeCalls(w io.Writer, work []metrics.Work) {
	for _, b := range work {
		if c := b.SimulatorCalls; c.Count > 0 {
			fmt.Fprintf(w, "\n%d calls of the simulator for %s in %.1fs: %d timed out, %d gave errors, %d were not finite, %d found no server\n",
				c.Count, b.Backend, c.Seconds, c.Timeouts, c.Errors, c.NotFinite, c.Unreachable)
		}
	}
}

func writeWorkTable(w io.Writer, work []metrics.Work) {
	if len(work) > 0 {
		fmt.Fprintln(w, "\nBackend\tGains\tFailed solves\tNewton\tCG\tForward\tMAP\tEigenpairs\tGain\tSampling")
	}
	for _, b := range work {
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%d\t%.1fs\t%.1fs\t%.1fs\t%.1fs\t%.1fs\n", b.Backend, b.InformationGains, b.FailedSolves,
			b.NewtonIterations, b.CGIterations, b.ForwardSeconds, b.MAPSeconds, b.EigenpairSeconds, b.GainSeconds, b.SamplerSeconds)
	}
}
