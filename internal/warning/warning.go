// Package warning is the one path by which doubts about an input or a result
// reach the user: at once in the log, and again in the JSON and the report.
// What merely happens on the way, such as a lost node, is only logged, so that
// a result does not depend on where it was computed.
package warning

import (
	"fmt"
	"log/slog"
	"slices"
	"sync"
)

// List holds the warnings of one command. It is safe for concurrent use, and a
// nil List only logs.
type List struct {
	mutex sync.Mutex
	texts []string
}

// Add logs and keeps each text that is neither empty nor a repetition.
func (l *List) Add(texts ...string) {
	if l == nil {
		l = new(List)
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	for _, text := range texts {
		if text != "" && !slices.Contains(l.texts, text) {
			slog.Warn(text)
			l.texts = append(l.texts, text)
		}
	}
}

// Addf is Add(fmt.Sprintf(format, args...)).
func (l *List) Addf(format string, args ...any) { l.Add(fmt.Sprintf(format, args...)) }

// All returns the warnings so far, in order. It never returns nil, which JSON
// would show as null.
func (l *List) All() []string {
	if l == nil {
		return []string{}
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return append([]string{}, l.texts...)
}
