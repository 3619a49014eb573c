package warning

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// quirk is one thing that is said of several places, perhaps with other figures.
type quirk struct {
	text   string // of the first place
	places []string
	varies bool
}

func (q *quirk) String() string {
	const named = 4
	line := q.places[0] + ": " + q.text
	if len(q.places) == 1 {
		return line
	}
	others, figures := strings.Join(q.places[1:min(named, len(q.places))], ", "), ""
	if len(q.places) > named {
		others += fmt.Sprintf(" and %d more", len(q.places)-named)
	}
	if q.varies {
		figures = ", with other figures"
	}
	return fmt.Sprintf("%s (%d times%s: also %s)", line, len(q.places), figures, others)
}

// quirks gathers repeats. Its zero value is empty.
type quirks struct {
	inOrder   []*quirk
	byPattern map[string][]*quirk
	seen      map[[2]string]bool
}

var quotedOrFigure = regexp.MustCompile(`"[^"]*"|-?\d[\d.]*(?:e[-+]\d+)?`)

// patternOf leaves out the figures in a text, and the name of its own file.
func patternOf(place, text string) string {
	return quotedOrFigure.ReplaceAllStringFunc(strings.ReplaceAll(text, filepath.Base(place), ""), func(match string) string {
		if match[0] == '"' {
			return match
		}
		return "0"
	})
}

// add reports whether a warning is new. Those of one place are never joined.
func (s *quirks) add(place, text string) bool {
	if s.seen == nil {
		s.seen, s.byPattern = map[[2]string]bool{}, map[string][]*quirk{}
	}
	if s.seen[[2]string{place, text}] {
		return false
	}
	s.seen[[2]string{place, text}] = true
	pattern := patternOf(place, text)
	for _, q := range s.byPattern[pattern] {
		if !slices.Contains(q.places, place) {
			q.places, q.varies = append(q.places, place), q.varies || text != q.text
			return true
		}
	}
	q := &quirk{text: text, places: []string{place}}
	s.inOrder, s.byPattern[pattern] = append(s.inOrder, q), append(s.byPattern[pattern], q)
	return true
}

func (s *quirks) lines() (lines []string) {
	for _, q := range s.inOrder {
		lines = append(lines, q.String())
	}
	return lines
}
