package logbook

import (
	"errors"
	"math"
	"strconv"
	"testing"

	"github.com/sboed/sboed/internal/formats/calendar"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/table"
)

// readerOf finds sensors by name, if it has names, and by number.
func readerOf(names ...string) Reader {
	known := table.NewNames(names...)
	start, _ := calendar.Parse("2025-03-01")
	return Reader{
		Names: names, Start: &start, DayLength: 1, InOrder: true, Limit: func(sensor int) float64 { return []float64{0.05, math.NaN()}[sensor%2] },
		Find: func(written string) (int, string, error) {
			if sensor, unit := known.Find(written); sensor >= 0 {
				return sensor, unit, nil
			} else if number, _ := strconv.Atoi(written); number >= 1 && (names == nil || number <= len(names)) {
				return number - 1, "", nil
			}
			return 0, "", errors.New("there is no such sensor")
		},
	}
}

func TestSpellingsOfAReadingBelowItsLimit(t *testing.T) {
	for _, cell := range []string{"<0.05", "< 0.05", "<=0.05", "≤0.05", "<5e-2", "BLQ", "bql", "BLOQ", "<LLOQ", "<LOD", "ND", "n.d.", "not detected", "BLQ (<0.05)", "BLQ<0.05"} {
		rows, err := table.Parse([]byte("day,parent\n1," + cell + "\n2,3\n"))
		if err != nil {
			t.Fatal(err)
		}
		book, err := readerOf("parent").All(rows)
		if want := (Entry{Line: 2, Column: 2, Day: 1, Value: 0.05, Below: true}); err != nil || book.Entries[0] != want {
			t.Errorf("%q gives %+v, %v", cell, book, err)
		}
	}
}

func FuzzLogbook(f *testing.F) {
	for _, seed := range []string{
		"day,parent,metabolite\n1,6.25,<0.05\n2,,BLQ\n", "ID;Date;Time;Analyte;DV;BLQ;LLOQ;unit;MDV\n7;01.03.2025;12:00;parent;0;1;0,05;mg/L;0\n",
		"Title\ntime,2,1\nh,mg/L,mg/L\n24,1,2\n", ",0\nparent,1\n", "1,2", "parent,ND\nmetabolite,3\n", "\"\",\"V1\",\"V2\"\n\"1\",2,3\n", "value\n1\nNA\n",
	} {
		f.Add([]byte(seed))
	}
	readers := []Reader{readerOf("parent", "metabolite"), readerOf("parent"), readerOf()}
	f.Fuzz(func(t *testing.T, data []byte) {
		for i := range 2 * len(readers) {
			rows, err := table.Parse(data)
			if err != nil {
				return
			}
			var book Book
			if r := readers[i/2]; i%2 == 0 {
				book, _ = r.All(rows)
			} else {
				book, _ = r.Day(rows, 1)
			}
			for _, e := range book.Entries {
				if !raw.Finite(e.Day) || !raw.Finite(e.Value) || e.Sensor < 0 || e.Line < 1 || i%2 == 1 && e.Day != 1 {
					t.Errorf("%q gives %+v", data, e)
				}
			}
		}
	})
}
