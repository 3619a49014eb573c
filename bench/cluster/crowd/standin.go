package main

import (
	"context"
	"fmt"
	"sync"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"

	"github.com/sboed/sboed/actors"
	"github.com/sboed/sboed/actors/task"
	"github.com/sboed/sboed/cluster"
	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/tasks/wire"
)

const revision = "stand-in"

// standIn fetches what a scoring task reads, sleeps, and answers with as many scores as it should.
type standIn struct {
	times   times
	opened  sync.Once
	scripts sync.Map // by encoded designs; the nodes share two cores with the coordinator
}

type script struct {
	seconds float64
	scores  []byte
}

func (b *benchmark) serve(ctx context.Context) (err error) {
	s := new(standIn)
	if s.times, err = readTimes(b.Times); err != nil {
		return err
	}
	config := actors.Config{Workers: b.Workers, Revision: revision, NewExecutor: func() task.Executor { return s }}
	return actors.Serve(ctx, config, actors.Network{Cluster: cluster.Config{Join: b.Join}})
}

func sleep(ctx context.Context, seconds float64) {
	select {
	case <-time.After(time.Duration(seconds * float64(time.Second))):
	case <-ctx.Done():
	}
}

// Execute books the time that the task should take as ForwardSeconds. TaskSeconds
// would count waiting for files, and for a core to wake on, as work.
func (s *standIn) Execute(ctx context.Context, t *task.Task, blobs task.Blobs) (*task.Result, error) {
	for _, hash := range t.GetInputs() {
		if _, err := blobs.Get(ctx, hash); err != nil {
			return nil, err
		}
	}
	s.opened.Do(func() { sleep(ctx, s.times.Open) })
	play, err := s.scriptOf(t.GetPayload())
	sleep(ctx, play.seconds)
	return &task.Result{Payload: play.scores, Usage: &task.Usage{ForwardSeconds: play.seconds}}, err
}

var designsField = new(wire.Order).ProtoReflect().Descriptor().Fields().ByName("designs").Number()

func (s *standIn) scriptOf(payload []byte) (play script, err error) {
	for number, _, size := protowire.ConsumeField(payload); size > 0 && number != designsField; number, _, size = protowire.ConsumeField(payload) {
		payload = payload[size:]
	}
	if known, found := s.scripts.Load(string(payload)); found {
		return known.(script), nil
	}
	var order wire.Order
	if err := proto.Unmarshal(payload, &order); err != nil {
		return play, err
	}
	count := len(order.GetDesigns())
	play.seconds = s.times.of(each.Map(order.GetDesigns(), func(d *wire.Design) string { return fmt.Sprint(d.GetDays()) }))
	play.scores, err = proto.Marshal(&wire.Scores{InformationGains: make([]float32, count), Stops: make([]int32, count)})
	s.scripts.Store(string(payload), play)
	return play, err
}
