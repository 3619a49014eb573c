package progress

import (
	"fmt"
	"log"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

const (
	drawAfter    = 300 * time.Millisecond
	drawInterval = 150 * time.Millisecond
	// summaryAfter is the shortest work that leaves a line in the log.
	summaryAfter = 2 * time.Second
	logInterval  = 10 * time.Second
)

var (
	onTerminal = term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb"
	stderr     screen
)

// CaptureLog makes log/slog's default logger print above the bars, not through
// them. Programs call it once, first.
func CaptureLog() {
	log.SetOutput(&stderr)
	if onTerminal {
		log.SetFlags(log.Ltime)
	}
}

// show presents b until it is closed.
func show(b *Bar) {
	if onTerminal {
		draw(b)
	} else {
		for b.outlasts(logInterval) {
			s := b.state(time.Now())
			slog.Info(s.Label + ": " + s.tally())
		}
	}
	if s := b.state(time.Now()); s.Elapsed >= summaryAfter {
		slog.Info(fmt.Sprintf("%s: %d/%d in %v", s.Label, s.Done, s.Total, s.Elapsed.Round(100*time.Millisecond)))
	}
}

func (s State) tally() string {
	if s.Remaining < 0 {
		return fmt.Sprintf("%d/%d", s.Done, s.Total)
	}
	return fmt.Sprintf("%d/%d, %v left", s.Done, s.Total, s.Remaining.Round(time.Second))
}

func draw(b *Bar) {
	if !b.outlasts(drawAfter) {
		return
	}
	tally := decor.Any(func(decor.Statistics) string { return b.state(time.Now()).tally() })
	bar := stderr.acquire().AddBar(0, mpb.BarWidth(40),
		mpb.PrependDecorators(decor.Name(b.label, decor.WCSyncSpaceR)), mpb.AppendDecorators(tally))
	defer stderr.release()
	bar.SetTotal(int64(b.total), false)
	for shown := true; shown; shown = b.outlasts(drawInterval) {
		bar.SetCurrent(int64(b.state(time.Now()).Done))
	}
	bar.Abort(true)
	bar.Wait()
}

// screen is standard error. It has a bar container only while bars are drawn,
// so that nothing redraws over results on standard output.
type screen struct {
	mu        sync.Mutex
	container *mpb.Progress
	users     int
}

func (s *screen) acquire() *mpb.Progress {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.users++; s.users == 1 {
		s.container = mpb.New(mpb.WithOutput(os.Stderr), mpb.WithRefreshRate(drawInterval))
	}
	return s.container
}

func (s *screen) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.users--; s.users == 0 {
		s.container.Wait()
		s.container = nil
	}
}

func (s *screen) Write(line []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.container != nil {
		return s.container.Write(line)
	}
	return os.Stderr.Write(line)
}
