// Package calendar reads dates as people and spreadsheets spell them, and counts
// the days between them.
package calendar

import (
	"math"
	"time"
)

const secondsInDay = 24 * 60 * 60

// Date is a day of the calendar, with a time of day that is midnight unless given.
type Date struct {
	clock time.Time // as written, in UTC
	zoned bool
	zone  int // seconds ahead of UTC
}

// DaysSince returns the time from start to d. Zones count only if both have one.
func (d Date) DaysSince(start Date) float64 {
	seconds := d.clock.Unix() - start.clock.Unix()
	if d.zoned && start.zoned {
		seconds -= int64(d.zone - start.zone)
	}
	return float64(seconds) / secondsInDay
}

// AddDays returns the date so many days later, to the second.
func (d Date) AddDays(days float64) Date {
	d.clock = time.Unix(d.clock.Unix()+int64(math.Round(days*secondsInDay)), 0).UTC()
	return d
}

// Midnight returns the start of the date's day.
func (d Date) Midnight() Date {
	d.clock = d.clock.Truncate(secondsInDay * time.Second)
	return d
}

// Time returns the date as it is written, in UTC.
func (d Date) Time() time.Time { return d.clock }

// IsWeekend reports whether the date is a Saturday or a Sunday.
func (d Date) IsWeekend() bool {
	return d.clock.Weekday() == time.Saturday || d.clock.Weekday() == time.Sunday
}

// String returns the date for people, with its time unless that is midnight.
func (d Date) String() string {
	if d == d.Midnight() {
		return d.clock.Format(time.DateOnly)
	}
	return d.clock.Format("2006-01-02 15:04")
}

// ISO returns the whole date, as ISO 8601 and TOML write it.
func (d Date) ISO() string {
	switch {
	case d.zoned:
		return d.clock.Add(-time.Duration(d.zone) * time.Second).In(time.FixedZone("", d.zone)).Format(time.RFC3339)
	case d == d.Midnight():
		return d.String()
	}
	return d.clock.Format("2006-01-02T15:04:05")
}
