package raw

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
)

// Cursor reads words, lines and numbers. It keeps its first error, with the
// place, and returns zeros from then on, so that callers check only in loops.
type Cursor struct {
	Order binary.ByteOrder // of numbers; nil when they are text
	data  []byte
	at    int
	err   error
}

// NewCursor starts at the beginning of data, in text mode.
func NewCursor(data []byte) *Cursor { return &Cursor{data: data} }

// Err returns the first error.
func (c *Cursor) Err() error { return c.err }

// OK reports whether there has been no error.
func (c *Cursor) OK() bool { return c.err == nil }

// Remaining returns the number of unread bytes.
func (c *Cursor) Remaining() int { return len(c.data) - c.at }

// Check records err, unless it is nil, as having happened at the current place.
func (c *Cursor) Check(err error) {
	if err == nil || c.err != nil {
		return
	}
	if read := c.data[:c.at]; c.Order == nil {
		line := 1 + max(bytes.Count(read, []byte("\n")), bytes.Count(read, []byte("\r")))
		c.err = fmt.Errorf("line %d: %w", line, err)
	} else {
		c.err = fmt.Errorf("byte %d: %w", c.at, err)
	}
	c.at = len(c.data)
}

// Failf is Check(fmt.Errorf(format, args...)).
func (c *Cursor) Failf(format string, args ...any) { c.Check(fmt.Errorf(format, args...)) }

func (c *Cursor) word() []byte {
	for c.at < len(c.data) && c.data[c.at] <= ' ' {
		c.at++
	}
	start := c.at
	for c.at < len(c.data) && c.data[c.at] > ' ' {
		c.at++
	}
	return c.data[start:c.at]
}

// Word returns the next word, or "" at the end.
func (c *Cursor) Word() string { return string(c.word()) }

// Peek returns the next word without reading it.
func (c *Cursor) Peek() string {
	ahead := *c
	return ahead.Word()
}

// Line returns the rest of the line, trimmed, and moves to the next.
func (c *Cursor) Line() string {
	rest := c.data[c.at:]
	end := bytes.IndexAny(rest, "\r\n")
	switch {
	case end < 0:
		end = len(rest) - 1
	case bytes.HasPrefix(rest[end:], []byte("\r\n")):
		end++
	}
	c.at += end + 1
	return strings.TrimSpace(string(rest[:end+1]))
}

// Row is for text that is read line by line. It returns the next line that is not
// blank, trimmed, and stays at its end, so that an error is placed there.
func (c *Cursor) Row() string {
	first := c.word()
	c.at -= len(first)
	row, _, _ := bytes.Cut(c.data[c.at:], []byte("\n"))
	c.at += len(row)
	return strings.TrimSpace(string(row))
}

// SkipPast moves beyond the next occurrence of marker.
func (c *Cursor) SkipPast(marker string) {
	i := bytes.Index(c.data[c.at:], []byte(marker))
	if i < 0 {
		c.Failf("the file ends without %.40q", marker)
		return
	}
	c.at += i + len(marker)
}

// Bytes returns the next n bytes, or nil if there are fewer.
func (c *Cursor) Bytes(n int) []byte {
	if n < 0 || n > c.Remaining() {
		c.Failf("the file is cut short")
		return nil
	}
	c.at += n
	return c.data[c.at-n : c.at]
}

func (c *Cursor) refuse(word []byte, wanted string) {
	if len(word) == 0 {
		c.Failf("the file is cut short: %s is missing", wanted)
	} else {
		c.Failf("%.40q is not %s", word, wanted)
	}
}

// TextInt reads an integer that is text, even in binary mode.
func (c *Cursor) TextInt() int {
	word := c.word()
	n, err := strconv.Atoi(string(word))
	if err != nil {
		c.refuse(word, "a whole number")
		return 0
	}
	return n
}

// Int reads an integer: text, or of type t in binary mode.
func (c *Cursor) Int(t Type) int {
	if c.Order == nil {
		return c.TextInt()
	}
	if data := c.Bytes(t.Size); data != nil {
		return t.integer(data, c.Order)
	}
	return 0
}

// Float reads a number: text, or of type t in binary mode.
func (c *Cursor) Float(t Type) float64 {
	if c.Order != nil {
		if data := c.Bytes(t.Size); data != nil {
			return t.Decode(data, c.Order)
		}
		return 0
	}
	word := c.word()
	x, err := strconv.ParseFloat(string(word), 64)
	if err != nil {
		c.refuse(word, "a number")
	}
	return x
}

// Count returns n if it is within limit and the rest of the file could hold
// that many things. Otherwise it fails and returns 0.
func (c *Cursor) Count(things string, n, limit int) int {
	c.Check(CheckCount(things, n, limit))
	if n > c.Remaining() {
		c.Failf("the file is cut short: it cannot hold %d %s", n, things)
	}
	if c.err != nil {
		return 0
	}
	return n
}

// Floats reads n numbers, or fewer if it fails.
func (c *Cursor) Floats(t Type, n int) []float64 {
	n = c.Count("values", n, MaxValues)
	if c.Order != nil {
		return t.DecodeAll(c.Bytes(n*t.Size), c.Order)
	}
	values := make([]float64, 0, min(n, 1<<20))
	for len(values) < n && c.OK() {
		values = append(values, c.Float(t))
	}
	return values
}

// ParseFloats reads numbers that are separated by white space.
func ParseFloats(text []byte) ([]float64, error) {
	var values []float64
	for word := range bytes.FieldsSeq(text) {
		x, err := strconv.ParseFloat(string(word), 64)
		if err != nil {
			return nil, fmt.Errorf("value %d, %.40q, is not a number", len(values)+1, word)
		}
		values = append(values, x)
	}
	return values, nil
}
