package hdf5

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	check "github.com/sboed/sboed/internal/formats/formatstest"
	"github.com/sboed/sboed/internal/formats/raw"
)

// The files are h5py's, in its earliest and latest layouts; see ../testdata/generate_fields.py.
func open(name string) *File { return check.Must(Open(check.Must(os.ReadFile("testdata/" + name)))) }

func TestRead(t *testing.T) {
	count := floats.Span(make([]float64, 1100), 0, 1099)
	reads := func(f *File, path string, want []float64, shape ...int) {
		if got, err := f.Read(path); err != nil || !slices.Equal(got.Values, want) || !slices.Equal(got.Shape, shape) {
			t.Errorf("%s: got %v, %v", path, got, err)
		}
	}
	for _, f := range []*File{open("features.h5"), open("latest.h5")} {
		for _, path := range []string{"/deep/er/big-endian", "plain/chunks", "plain/deflate", "plain/shuffle", "plain/lzf", "plain/fletcher32"} {
			reads(f, path, count[:900], 300, 3)
		}
		reads(f, "plain/cube", count[:900], 10, 9, 10)
		reads(f, "deep/boolean", []float64{1, 0, 1}, 3)
	}
	reads(open("latest.h5"), "paged", count, 1100)
	f := open("features.h5")
	reads(f, "odd/growing", count[:900], 300, 3)
	for i := range 20 {
		reads(f, fmt.Sprint("many/", i), []float64{float64(i)}, 1)
	}
	if variables := check.Must(f.Variables()); len(variables) != 36 {
		t.Errorf("there are %d variables", len(variables))
	}
}

func TestOtherFeaturesAreRefusedByName(t *testing.T) {
	refused := func(f *File, path, want string) {
		if _, err := f.Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
	for path, want := range map[string]string{
		"odd/scaleoffset": "the scaleoffset filter", "odd/string": "string datatypes", "odd/compound": "compound datatypes",
		"soft": "soft links", "links/external": "external links",
		"odd/unwritten": "never written", "odd/gappy": "never written", "deep": "not a dataset", "deep/end": `no "end"`,
	} {
		refused(open("features.h5"), path, want)
		refused(open("latest.h5"), path, want)
	}
	refused(open("latest.h5"), "many/1", "more than 8 members")
	refused(open("latest.h5"), "odd/growing", "can grow")

	f := open("features.h5")
	stored := []byte{41, 1, 42, 1, 43, 1, 44, 1} // the values 297 to 300
	f.data = bytes.ReplaceAll(f.data, stored, make([]byte, len(stored)))
	refused(f, "plain/fletcher32", "checksum")
}

func FuzzHDF5(f *testing.F) {
	// Most of a file is padding, so each input patches a few bytes that are not zero.
	files, places := [2][]byte{open("features.h5").data, open("latest.h5").data}, [2][]int{}
	for i, data := range files {
		for at, b := range data {
			if b != 0 {
				places[i] = append(places[i], at)
			}
		}
	}
	f.Add(uint16(0), []byte{}, uint16(0), []byte{})
	f.Add(uint16(61), []byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f}, uint16(900), []byte{1})
	f.Fuzz(func(t *testing.T, first uint16, patch []byte, second uint16, otherPatch []byte) {
		data, places := slices.Clone(files[first%2]), places[first%2]
		copy(data[places[int(first/2)%len(places)]:], patch)
		copy(data[places[int(second)%len(places)]:], otherPatch)
		file, err := Open(data)
		if err != nil {
			return
		}
		_, _ = file.Variables()
		for _, path := range []string{
			"deep/er/big-endian", "deep/boolean", "plain/chunks", "plain/shuffle", "plain/lzf", "plain/fletcher32", "plain/cube", "paged", "odd/gappy",
		} {
			if array, err := file.Read(path); err == nil && (len(array.Values) > maxRatio*len(data) || len(array.Values) != raw.Product(array.Shape...)) {
				t.Errorf("%s has %d values and the shape %v", path, len(array.Values), array.Shape)
			}
		}
	})
}
