package advice

import (
	"fmt"
	"math"

	"github.com/sboed/sboed/internal/report/internal/number"
	"github.com/sboed/sboed/internal/result"
)

// Every returns "every 8 weeks".
func Every(interval float64) string {
	const week = 7
	if weeks := interval / week; weeks > 1 && weeks == math.Trunc(weeks) {
		return "every " + number.Plain(weeks) + " weeks"
	}
	return "every " + number.Short(interval) + " days"
}

// FollowUp returns what scanning by risk saves, and how that was found.
func FollowUp(p *result.Policies) (headline string, reasons []string) {
	f := p.FollowUp
	usual, share := f.Fixed[1], number.Estimate(100*math.Abs(f.Saved.Value), 100*f.Saved.StdErr)+"% fewer"
	if f.Saved.Value < 0 {
		share = share[:len(share)-len("fewer")] + "more"
	}
	delay := "for the same delay"
	if f.Sooner {
		delay = "and has less delay even at the highest risk"
	} else if !f.Matched {
		delay = "and has more delay even at the lowest risk"
	}
	return fmt.Sprintf("Scanning by risk takes %s scans than scanning %s, %s", share, Every(usual.Interval), delay), []string{
		fmt.Sprintf("%s simulated subjects were followed from %s until a scan found progression, or until %s; %s progressed by then.",
			number.Count(p.Subjects), When(p.Record, f.Start), When(p.Record, f.Horizon), number.Count(f.Progressed)),
		fmt.Sprintf("Scanning %s takes %s scans a subject, and finds progression %s late on average.",
			Every(usual.Interval), number.Short(usual.Scans.Value), Span(usual.Delay.Value)),
	}
}
