package crew

import (
	"sync/atomic"
	"testing"
	"time"
)

func TestEachIndexIsDoneOnceByAWorkerThatIsFree(t *testing.T) {
	const workers = 4
	c := New(workers)
	defer c.Close()
	for round := range 300 {
		if round%100 == 0 {
			time.Sleep(10 * patience) // the helpers fall asleep
		}
		var busy [workers]atomic.Bool
		visits := make([]int, round%11)
		c.Each(len(visits), func(worker, i int) {
			if busy[worker].Swap(true) {
				t.Errorf("worker %d has two jobs", worker)
			}
			visits[i]++
			busy[worker].Store(false)
		})
		for i, count := range visits {
			if count != 1 {
				t.Fatalf("index %d of %d was done %d times", i, len(visits), count)
			}
		}
	}
}
