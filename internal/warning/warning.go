// Package warning is the one path by which doubts about an input or a result
// reach the user: in the log, and again in the JSON and the report.
// What merely happens on the way, such as a lost node, is only logged, so that
// a result does not depend on where it was computed.
package warning

import (
	"fmt"
	"log/slog"
	"slices"
	"sync"
)

// List holds the warnings of one command, the weightiest first: those of the fit and
// the answer, then those of the inputs. It is safe for concurrent use, and a nil
// List only logs.
type List struct {
	answers []string
	inputs  quirks
}

var (
	mutex sync.Mutex // of every List, and of unlogged
	// unlogged belongs to the process, as the log does.
	unlogged quirks
)

// Add logs and keeps warnings that bear on the answer, unless they are empty or repetitions.
func (l *List) Add(texts ...string) {
	if l == nil {
		l = new(List)
	}
	mutex.Lock()
	defer mutex.Unlock()
	for _, text := range texts {
		if text != "" && !slices.Contains(l.answers, text) {
			slog.Warn(text)
			l.answers = append(l.answers, text)
		}
	}
}

// Addf is Add(fmt.Sprintf(format, args...)).
func (l *List) Addf(format string, args ...any) { l.Add(fmt.Sprintf(format, args...)) }

// About keeps warnings of an input, whose place is a file or a line in one. They
// reach the log with [Flush], so that one quirk of many files is one line.
func (l *List) About(place string, texts ...string) {
	mutex.Lock()
	defer mutex.Unlock()
	for _, text := range texts {
		if text != "" && (l == nil || l.inputs.add(place, text)) {
			unlogged.add(place, text)
		}
	}
}

// Flush logs the warnings of inputs that have come since it was last called.
func Flush() {
	mutex.Lock()
	defer mutex.Unlock()
	for _, line := range unlogged.lines() {
		slog.Warn(line)
	}
	unlogged = quirks{}
}

// Announce tells, before long work, how many warnings [Flush] will log after it.
func Announce() {
	mutex.Lock()
	defer mutex.Unlock()
	if n := len(unlogged.inOrder); n > 0 {
		slog.Info("doubts about the inputs will follow those about the result; inspect shows a study's at once", "count", n)
	}
}

// All returns the warnings so far, by weight and then in order. It never returns
// nil, which JSON would show as null.
func (l *List) All() []string {
	if l == nil {
		return []string{}
	}
	mutex.Lock()
	defer mutex.Unlock()
	return append(append([]string{}, l.answers...), l.inputs.lines()...)
}
