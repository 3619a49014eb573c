package actors

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/asynkron/protoactor-go/actor"

	"github.com/sboed/sboed/actors/internal/schedule"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/journal"
	"github.com/sboed/sboed/metrics"
)

// MaxWorkers is the most that the programs accept, to catch a mistyped count.
const MaxWorkers = 4096

const (
	statusInterval = time.Second
	// stopWait bounds the wait for a worker in mid-solve, whose result nobody wants.
	stopWait = 200 * time.Millisecond
)

// Config is what a coordinator and a node have in common.
type Config struct {
	// Workers is the number of sample actors in this process.
	Workers int
	// NewExecutor makes the executor of one sample actor. Several may call it at once.
	NewExecutor func() task.Executor
	// Revision names what the executors compute. Results and nodes of another
	// revision are never used.
	Revision string
}

// Coordinator runs batches of tasks. It is safe for concurrent use.
type Coordinator struct {
	config  Config
	journal *journal.Journal
	store   *store
	metrics *metrics.Coordinator
	load    load

	cluster *cluster.Cluster // or nil
	system  *actor.ActorSystem
	pid     *actor.PID

	closed     <-chan struct{}
	stop       context.CancelFunc
	background sync.WaitGroup
	closers    []func() error // called last to first
}

// Start starts a coordinator with its journal under the directory out. With a
// nil network it opens no port.
func Start(config Config, out string, network *Network) (_ *Coordinator, err error) {
	if network == nil {
		network = &Network{}
	}
	ctx, stop := context.WithCancel(context.Background())
	c := &Coordinator{config: config, metrics: metrics.NewCoordinator(), system: newSystem(), closed: ctx.Done(), stop: stop}
	defer func() {
		if err != nil {
			_ = c.Close()
		}
	}()
	if c.journal, err = journal.Open(out); err != nil {
		return nil, err
	}
	c.closers = append(c.closers, c.journal.Close)
	c.store = &store{journal: c.journal, blobs: map[string]heldBlob{}}
	if network.Cluster.Listen == "" {
		err = c.spawn(ctx, localNode, Network{})
	} else {
		err = c.startCluster(ctx, *network)
	}
	if err != nil {
		return nil, err
	}
	if err := c.publish(ctx, out, *network); err != nil {
		return nil, err
	}
	return c, nil
}

// publish keeps the status file fresh, and serves metrics if asked to.
func (c *Coordinator) publish(ctx context.Context, out string, network Network) error {
	write := func() { _ = c.metrics.WriteStatus(out) } // the journal reports a failing disk
	write()
	c.background.Go(func() {
		every(ctx, statusInterval, write)
		_ = os.Remove(filepath.Join(out, metrics.StatusFile))
	})
	if network.Metrics == "" || network.Metrics == NoMetrics {
		return nil
	}
	listener, err := network.listenForMetrics()
	if err == nil {
		c.closers = append(c.closers, c.metrics.Serve(listener, c.targets).Close)
	}
	return err
}

// spawn starts the coordinator actor and this process's workers.
func (c *Coordinator) spawn(ctx context.Context, name string, network Network) (err error) {
	dispatcher := &coordinatorActor{
		name: name, metrics: c.metrics, load: &c.load, scheduler: schedule.New[order](),
		roster: roster{
			members: map[string]*member{}, minNodes: network.MinNodes, timeout: network.NodeTimeout,
			quorate: network.MinNodes == 0, hasLocal: c.config.Workers > 0,
		},
	}
	if c.pid, err = c.system.Root.SpawnNamed(actor.PropsFromProducer(func() actor.Actor { return dispatcher }), coordinatorID); err != nil {
		return err
	}
	c.tend(ctx, c.pid, tickInterval)
	if c.config.Workers == 0 {
		return nil
	}
	workers := &nodeActor{name: localNode, crew: newCrew(c.config, 0), metrics: c.metrics.Local(c.config.Workers)}
	pid, err := c.system.Root.SpawnNamed(workers.props(), nodeID)
	if err != nil {
		return err
	}
	c.tend(ctx, pid, heartbeatInterval)
	c.system.Root.Send(pid, employer{name: name, pid: c.pid, files: c.store})
	return nil
}

// tend sends an actor its ticks, and stops it at Close.
func (c *Coordinator) tend(ctx context.Context, pid *actor.PID, interval time.Duration) {
	c.background.Go(func() { every(ctx, interval, func() { c.system.Root.Send(pid, tick{}) }) })
	c.closers = append(c.closers, func() error {
		stopped := make(chan struct{})
		go func() {
			_ = c.system.Root.StopFuture(pid).Wait()
			close(stopped)
		}()
		select {
		case <-stopped:
		case <-time.After(stopWait):
		}
		return nil
	})
}

// Put makes blob available to tasks and returns its hash. The caller must not
// change it afterwards. It stays in memory until each Put of it has had a Release.
func (c *Coordinator) Put(blob []byte) (hash string) { return c.store.put(blob) }

// Release undoes one Put of a blob that the caller's batches no longer need.
func (c *Coordinator) Release(hash string) { c.store.release(hash) }

// SaveCheckpoint stores state under name in the journal, in place of the last.
// The name should hold a hash of all that the state depends on.
func (c *Coordinator) SaveCheckpoint(name string, state []byte) error {
	return c.journal.SaveCheckpoint(c.checkpointKey(name), state)
}

// LoadCheckpoint returns the state last saved under name, if there is one.
func (c *Coordinator) LoadCheckpoint(name string) (state []byte, found bool, err error) {
	return c.journal.LoadCheckpoint(c.checkpointKey(name))
}

// DeleteCheckpoint removes a checkpoint, if it exists.
func (c *Coordinator) DeleteCheckpoint(name string) error {
	return c.journal.DeleteCheckpoint(c.checkpointKey(name))
}

func (c *Coordinator) checkpointKey(name string) string { return c.config.Revision + "/" + name }

// Metrics returns the coordinator's metrics, for the caller to add its own figures.
func (c *Coordinator) Metrics() *metrics.Coordinator { return c.metrics }

// Finish is Close for a run that has ended with err. If that is nil the metrics
// show it complete. Once ctx has ended, no last scrape is waited for.
func (c *Coordinator) Finish(ctx context.Context, err error) error {
	c.stop()
	c.background.Wait()
	c.metrics.Conclude(ctx, err == nil)
	return cmp.Or(err, c.Close())
}

// Close stops the actors and commits the journal. Nodes stay up for the next run.
func (c *Coordinator) Close() (err error) {
	c.stop()
	c.background.Wait()
	for _, closer := range slices.Backward(c.closers) {
		err = errors.Join(err, closer())
	}
	c.closers = nil
	return err
}
