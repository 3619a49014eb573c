package progress

import (
	"testing"
	"time"
)

func TestResumedStepsDoNotEnterTheRate(t *testing.T) {
	bar := Start("training", 100)
	defer bar.Close()
	later := bar.started.Add(20 * time.Second)
	bar.Skip(60)
	if got := bar.state(later).tally(); got != "60/100" {
		t.Errorf("before any work: %q", got)
	}
	bar.Add(10)
	if got := bar.state(later).tally(); got != "70/100, 1m0s left" {
		t.Errorf("after 10 steps in 20 s: %q", got)
	}
}

func TestOpenListsBarsOldestFirst(t *testing.T) {
	outer, inner := Start("search", 3), Start("batch", 5)
	if states := Open(); len(states) != 2 || states[0].Label != "search" || states[1].Label != "batch" {
		t.Errorf("open bars: %v", states)
	}
	inner.Close()
	outer.Close()
	outer.Close()
	if states := Open(); len(states) != 0 {
		t.Errorf("open bars after closing: %v", states)
	}
}
