package simulator

import (
	"fmt"
	"slices"
)

// part is where one day's outputs, or the further output, lie in a server's vectors.
type part struct{ vector, first, size int }

func (p part) in(vector []float64) []float64 { return vector[p.first:][:p.size] }

// layout tells the days apart in a server's output vectors.
type layout struct {
	days    []part
	further part // of size 0 if there is none
}

// layOut takes a vector for each day, or one with the days end to end. One further
// vector may follow.
func layOut(sizes []int, days int) (l layout, err error) {
	daily := min(days, len(sizes))
	apart := daily == days && len(sizes) <= days+1 && slices.Min(sizes[:daily]) == slices.Max(sizes[:daily])
	if joined := len(sizes) >= 1 && len(sizes) <= 2 && sizes[0]%days == 0; !apart && !joined {
		return l, fmt.Errorf("its output vectors have the lengths %.100s, which do not suit the study's %d days: it must return %[2]d vectors of one length, "+
			"or one vector with them end to end, and at most one more as a goal", fmt.Sprint(sizes), days)
	}
	for day := range days {
		if size := sizes[0] / days; apart {
			l.days = append(l.days, part{day, 0, sizes[0]})
		} else {
			l.days = append(l.days, part{0, day * size, size})
		}
	}
	if next := l.days[days-1].vector + 1; next < len(sizes) {
		l.further = part{next, 0, sizes[next]}
	}
	return l, nil
}
