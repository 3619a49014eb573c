package matlab

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sboed/sboed/internal/formats/hdf5"
	"github.com/sboed/sboed/internal/formats/raw"
)

var numericClasses = strings.Fields("double single logical int8 uint8 int16 uint16 int32 uint32 int64 uint64 struct")

// parseHDF5 reads version 7.3, which keeps each array with its axes reversed.
func parseHDF5(data []byte) (variables []raw.Variable, err error) {
	file, err := hdf5.Open(data)
	if err != nil {
		return nil, err
	}
	datasets, err := file.Select(judge)
	for _, dataset := range datasets {
		variables = append(variables, raw.Variable{Name: strings.ReplaceAll(dataset.Name, "/", "."), Read: func() (*raw.Array, error) {
			array, err := dataset.Read()
			if err != nil {
				return nil, err
			}
			return array.Transposed(), nil
		}})
	}
	return variables, err
}

// judge tells arrays of numbers from all else that is stored as numbers: text as its
// codes, an empty array as its shape, and a string or a table as a place under #subsystem#.
func judge(path string, attributes hdf5.Attributes) error {
	class, _, _ := bytes.Cut(attributes["MATLAB_class"], []byte{0})
	isSet := func(name string) bool {
		return slices.ContainsFunc(attributes[name], func(b byte) bool { return b != 0 })
	}
	isOther := len(class) > 1 && !slices.ContainsFunc(numericClasses, func(name string) bool { return bytes.HasPrefix(class, []byte(name)) })
	switch {
	case strings.HasPrefix(path, "#"), isOther, isSet("MATLAB_empty"), isSet("MATLAB_object_decode"):
		return raw.ErrNotNumbers
	case attributes["MATLAB_sparse"] != nil:
		return sparse(strings.ReplaceAll(path, "/", "."))
	}
	return nil
}
