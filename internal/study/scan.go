package study

import (
	"maps"
	"slices"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/voxel"
)

// Scan is what was measured on one day.
type Scan struct {
	Day     float64
	File    string    // from the working directory; the ADC map, if it came from one
	Values  []float64 // for each node, or for each of Sensors
	Sensors []int     // positions in Study.Sensors, ascending; nil for a field
	Image   *Image    // nil unless the scan was one
}

// ReadScan reads the scan of any day after 0 that has no visit: a field, or
// readings if the study has sensors.
func (s *Study) ReadScan(day float64, path string) (scan Scan, err error) {
	if err := s.checkDay(day); err != nil {
		return scan, fault.Input(err)
	}
	if i := slices.IndexFunc(s.Visits, func(visit Scan) bool { return SameDay(visit.Day, day) }); i >= 0 {
		return scan, fault.Inputf("%s has a scan already: %s, under [[visits]] in %s", s.dayName(day), s.Visits[i].File, s.Path)
	}
	err = s.read(path, func(file *formats.File) error {
		if s.Simulator != nil {
			scan, err = s.readOutputs(day, file)
			return err
		}
		source, err := s.sourceIn(file)
		if err == nil {
			scan, err = s.readScan(day, source)
		}
		return err
	})
	return scan, err
}

// source is a scan that is not yet on the mesh.
type source struct {
	file  *formats.File
	image *voxel.Image // of densities; nil if the file is no image
}

func (s *Study) sourceIn(file *formats.File) (source, error) {
	if !file.IsImage() {
		return source{file: file}, nil
	}
	image, err := file.Image()
	if err != nil {
		return source{}, err
	}
	image.Slope, image.Intercept = image.Slope/s.fullScale, image.Intercept/s.fullScale
	return source{file, image}, nil
}

func (s *Study) readScan(day float64, from source) (scan Scan, err error) {
	scan = Scan{Day: day, File: from.file.Path}
	if s.Sensors != nil {
		scan.Sensors, scan.Values, err = s.readings(from.file)
	} else {
		scan.Values, err = s.field(from, formats.Fit)
	}
	if err != nil {
		return scan, err
	}
	if err := s.checkRange(scan, from.image != nil); err != nil {
		return scan, from.file.Blame(err)
	}
	scan.Image, err = s.newImage(from, scan.Values)
	return scan, err
}

// field returns the density at each node.
func (s *Study) field(from source, mapping formats.Mapping) ([]float64, error) {
	if from.image != nil {
		values, err := from.file.ImageField(from.image, s.domain, mapping)
		if err != nil {
			return nil, from.file.Blame(err)
		}
		for node, proxy := range s.domain.Proxies {
			values[node] = values[proxy]
		}
		return values, nil
	}
	values, err := from.file.Field(s.domain, mapping)
	for node := range values {
		values[node] /= s.fullScale
	}
	return values, err
}

// readings returns positions in Sensors, ascending, and their densities.
func (s *Study) readings(file *formats.File) (sensors []int, values []float64, err error) {
	readings, err := s.parseReadings(file)
	sensors = slices.Sorted(maps.Keys(readings))
	for _, sensor := range sensors {
		values = append(values, readings[sensor]/s.fullScale)
	}
	return sensors, values, file.Blame(err)
}
