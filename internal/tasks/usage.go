package tasks

import (
	"time"

	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/internal/tasks/wire"
	"github.com/sboed/sboed/numerics/design"
	"github.com/sboed/sboed/numerics/laplace"
)

// Cost sums the usage of tasks, also of those read back from the journal.
type Cost struct {
	InformationGains                          int
	MAPSeconds, EigenpairSeconds, TaskSeconds float64
	ForwardSeconds                            float64
}

func (c *Cost) add(u *task.Usage) {
	c.InformationGains += int(u.GetInformationGains())
	c.ForwardSeconds += u.GetForwardSeconds()
	c.MAPSeconds += u.GetMapSeconds()
	c.EigenpairSeconds += u.GetEigenpairSeconds()
	c.TaskSeconds += u.GetTaskSeconds()
}

// addEffort books what a worker did since start. The time outside its solves is
// that of the gain itself.
func addEffort(usage *task.Usage, worker *design.Worker, start time.Time) {
	effort := worker.TakeEffort()
	usage.ForwardSeconds += effort.Forward.Seconds()
	usage.MapSeconds += effort.MAP.Seconds()
	usage.EigenpairSeconds += effort.Eigenpairs.Seconds()
	usage.GainSeconds += max(time.Since(start)-effort.Forward-effort.MAP-effort.Eigenpairs, 0).Seconds()
	usage.NewtonIterations += int64(effort.NewtonIterations)
	usage.CgIterations += int64(effort.CGIterations)
}

func countStop(usage *task.Usage, stop laplace.Stop) {
	if stop != laplace.Converged {
		usage.FailedSolves++
	}
}

func countScores(usage *task.Usage, scores []design.Score) *wire.Scores {
	for _, score := range scores {
		countStop(usage, score.Stop)
		if score.Stop != laplace.Failed {
			usage.InformationGains++
		}
	}
	return encodeScores(scores)
}
