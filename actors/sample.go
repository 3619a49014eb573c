package actors

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
	"time"

	"github.com/asynkron/protoactor-go/actor"
	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors/internal/wire"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/journal"
)

// maxCause keeps a failure's text from making its message too large.
const maxCause = 4 << 10

// assignment is a lease as a node holds it, and the order to a sample actor.
type assignment struct {
	lease  *wire.Lease
	files  cluster.Files
	ctx    context.Context
	cancel context.CancelFunc
}

// completed is a sample actor's answer to an assignment.
type completed struct {
	*assignment
	outcome *wire.Outcome
	worker  *actor.PID
}

// sampleActor is one worker. It computes one task at a time.
type sampleActor struct {
	newExecutor func() task.Executor
	executor    task.Executor
}

func (s *sampleActor) Receive(ctx actor.Context) {
	job, ok := ctx.Message().(*assignment)
	if !ok {
		return
	}
	defer func() {
		if reason := recover(); reason != nil {
			slog.Error(fmt.Sprintf("a worker panicked and is restarted: %v\n%s", reason, debug.Stack()))
			ctx.Send(ctx.Parent(), completed{job, failed(fmt.Errorf("panic: %v", reason)), ctx.Self()})
			panic(reason) // the supervisor replaces this actor and its executor
		}
	}()
	ctx.Send(ctx.Parent(), completed{job, s.work(job), ctx.Self()})
}

func (s *sampleActor) work(job *assignment) *wire.Outcome {
	result, err := s.execute(job)
	if err == nil {
		if proto.Size(result) <= journal.Large {
			return &wire.Outcome{Ending: &wire.Outcome_Result{Result: result}}
		}
		err = upload(job, result)
	}
	switch {
	case err == nil:
		return &wire.Outcome{Ending: &wire.Outcome_Uploaded{Uploaded: result.Usage}}
	case job.ctx.Err() != nil:
		return &wire.Outcome{}
	default:
		return failed(err)
	}
}

func (s *sampleActor) execute(job *assignment) (*task.Result, error) {
	if s.executor == nil {
		s.executor = s.newExecutor()
	}
	start := time.Now()
	result, err := s.executor.Execute(job.ctx, job.lease.GetTask(), job.files)
	switch {
	case job.ctx.Err() != nil: // a solve that was cut short can pass for one that failed
		return nil, job.ctx.Err()
	case err != nil:
		return nil, err
	case result == nil:
		return nil, errors.New("the executor returned no result")
	case result.Usage == nil:
		result.Usage = &task.Usage{}
	}
	result.Usage.TaskSeconds = time.Since(start).Seconds()
	return result, nil
}

func upload(job *assignment, result *task.Result) error {
	encoded, err := proto.Marshal(result)
	if err != nil {
		return err
	}
	return job.files.Upload(job.ctx, job.lease.GetKey(), encoded)
}

// failed mends the text of err, because invalid UTF-8 would drop the message.
func failed(err error) *wire.Outcome {
	cause := err.Error()
	cause = strings.ToValidUTF8(cause[:min(len(cause), maxCause)], "\uFFFD")
	return &wire.Outcome{Ending: &wire.Outcome_Failure{Failure: &wire.Failure{Cause: cause, BadInput: fault.IsInput(err)}}}
}

// usageOf returns the usage of a successful outcome, else nil.
func usageOf(outcome *wire.Outcome) *task.Usage {
	if result := outcome.GetResult(); result != nil {
		return result.GetUsage()
	}
	return outcome.GetUploaded()
}
