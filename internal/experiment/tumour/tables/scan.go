package tables

import (
	"maps"
	"slices"

	"github.com/sboed/sboed/internal/fault"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/voxel"
	"github.com/sboed/sboed/internal/study"
)

// ScanIn reads a scan of the kind of the last visit: outlines, a field, or readings.
func (s *Study) ScanIn(day float64, file *formats.File) (study.Scan, error) {
	files, last := scanFiles{field: file}, study.Scan{}
	if len(s.Visits) > 0 {
		last = s.Visits[len(s.Visits)-1]
	}
	switch isOutlines := !last.HasDensity() || len(s.Visits) == 0 && len(s.Outlines) > 0; {
	case isOutlines && s.hasLabels():
		files = scanFiles{segmentation: file}
	case isOutlines && len(last.Outlines) > 1:
		return study.Scan{}, fault.Inputf("%s: one file holds several outlines only as a label image; give them labels under [outlines], "+
			"or list both masks under [[visits]]", file.Path)
	case isOutlines && last.Outlines[s.Outlines[0].Name] != nil:
		files = scanFiles{nonEnhancing: file}
	case isOutlines:
		files = scanFiles{enhancing: file}
	}
	from, err := s.sourceOf(files)
	if err == nil && last.Outlines[study.ROI] != nil && from.image != nil {
		from.sketch, err = sketchOf(from.image, nil)
	}
	if err != nil {
		return study.Scan{}, err
	}
	return s.readScan(day, from)
}

// source is a scan that is not yet on the mesh.
type source struct {
	file   *formats.File
	image  *voxel.Image // of densities; nil if the file is no image, or has outlines alone
	sketch *sketch      // nil unless it has outlines that are measurements
}

func (from source) isOutlines() bool { return from.image == nil && from.sketch != nil }

func (s *Study) sourceIn(file *formats.File) (source, error) {
	if !file.IsImage() {
		return source{file: file}, nil
	}
	image, err := file.Image()
	if err != nil {
		return source{}, err
	}
	image.Slope, image.Intercept = image.Slope/s.fullScale, image.Intercept/s.fullScale
	return source{file: file, image: image}, nil
}

func (s *Study) readScan(day float64, from source) (scan study.Scan, err error) {
	scan = study.Scan{Day: day, File: from.file.Path}
	switch {
	case from.isOutlines():
		err = s.draw(&scan, from)
		return scan, err
	case s.Sensors != nil:
		scan.Sensors, scan.Values, err = s.readings(from.file)
	default:
		scan.Values, err = s.field(from, formats.Fit)
	}
	if err != nil {
		return scan, err
	}
	if err := s.checkRange(scan, from.image != nil); err != nil {
		return scan, from.file.Blame(err)
	}
	if scan.Image, err = s.newImage(from, scan.Values); err == nil && from.sketch != nil {
		err = s.draw(&scan, from)
	}
	return scan, err
}

// field returns the density at each node.
func (s *Study) field(from source, mapping formats.Mapping) ([]float64, error) {
	if from.image != nil {
		values, err := from.file.ImageField(from.image, s.Domain, mapping)
		if err != nil {
			return nil, from.file.Blame(err)
		}
		for node, proxy := range s.Domain.Proxies {
			values[node] = values[proxy]
		}
		return values, nil
	}
	values, err := from.file.Field(s.Domain, mapping)
	for node := range values {
		values[node] /= s.fullScale
	}
	return values, err
}

// readings returns positions in Sensors, ascending, and their densities.
func (s *Study) readings(file *formats.File) (sensors []int, values []float64, err error) {
	readings, err := s.ParseReadings(file)
	sensors = slices.Sorted(maps.Keys(readings))
	for _, sensor := range sensors {
		values = append(values, readings[sensor]/s.fullScale)
	}
	return sensors, values, file.Blame(err)
}
