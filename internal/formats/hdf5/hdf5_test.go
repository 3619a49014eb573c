package hdf5

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

// The files are h5py's; see ../testdata/generate.py.
func features() *File { return check.Must(Open(check.Must(os.ReadFile("testdata/features.h5")))) }

func TestRead(t *testing.T) {
	f, want := features(), floats.Span(make([]float64, 900), 0, 899)
	for _, path := range []string{"/deep/er/big-endian", "chunks", "deflate"} {
		if got, err := f.Read(path); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
	for i := range 20 {
		if got, err := f.Read(fmt.Sprint("many/", i)); !slices.Equal(got, []float64{float64(i)}) {
			t.Errorf("many/%d: got %v, %v", i, got, err)
		}
	}
}

func TestOtherFeaturesAreRefusedByName(t *testing.T) {
	f := features()
	for path, want := range map[string]string{
		"shuffle": "the shuffle filter", "lzf": "the lzf filter", "fletcher32": "the fletcher32 filter",
		"string": "string datatypes", "compound": "compound datatypes", "soft": "soft links", "links/external": "external links",
		"unwritten": "never written", "gappy": "never written", "deep": "not a dataset", "deep/end": `no "end"`,
	} {
		if _, err := f.Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	if _, err := Open(check.Must(os.ReadFile("testdata/latest.h5"))); err == nil || !strings.Contains(err.Error(), "superblock version 3") {
		t.Errorf("latest.h5: got %v", err)
	}
}

func FuzzHDF5(f *testing.F) {
	// Most of a file is padding, so each input patches a few bytes that are not zero.
	original := features().data
	var places []int
	for i, b := range original {
		if b != 0 {
			places = append(places, i)
		}
	}
	f.Add(uint16(0), []byte{}, uint16(0), []byte{})
	f.Add(uint16(60), []byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f}, uint16(900), []byte{1})
	f.Fuzz(func(t *testing.T, first uint16, patch []byte, second uint16, otherPatch []byte) {
		data := slices.Clone(original)
		copy(data[places[int(first)%len(places)]:], patch)
		copy(data[places[int(second)%len(places)]:], otherPatch)
		file, err := Open(data)
		if err != nil {
			return
		}
		for _, path := range []string{"deep/er/big-endian", "chunks", "deflate", "many/7", "gappy"} {
			if values, err := file.Read(path); err == nil && len(values) > maxDeflateRatio*len(data) {
				t.Errorf("%s has %d values", path, len(values))
			}
		}
	})
}
