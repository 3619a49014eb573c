package study

import (
	"cmp"
	"path/filepath"
	"slices"

	"github.com/sboed/sboed/internal/each"
	"github.com/sboed/sboed/internal/formats"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

// Kind returns a reader of the tables of one kind of model. It must not read anything yet.
type Kind func(*Loader) Reader

// Reader reads the tables of one kind of model, once.
type Reader interface {
	// Subject completes the sentence "this key applies only to".
	Subject() string
	// Takes reports whether the study is of this kind, from the keys that it has.
	Takes() bool
	// Schemas returns pointers to the structs that the file is decoded into. Their
	// tags are the only list of keys, and several of them may share a table.
	Schemas() []any
	// Steps fill in the study, its Tables first, until one fails. They put whatever
	// needs no large file first, so that a slip is reported at once.
	Steps() []func()
}

// Loader fills in a study. Its methods are the steps that every kind takes.
type Loader struct {
	*Document
	Common Common
	Files  *formats.Files
	Study  *Study
	Visits []Visit // by ascending day, after CheckVisits
}

// Load reads and checks a study file and the files that it names. It is of the
// first kind that takes it, or else of the last.
func Load(path string, kinds ...Kind) (*Study, error) {
	var files formats.Files
	file, err := files.Open(path)
	if err != nil {
		return nil, err
	}
	if err := raw.CheckCount("bytes in a study", len(file.Data), MaxBytes); err != nil {
		return nil, file.Blame(err)
	}
	files.Dir = filepath.Dir(path)
	return Parse(path, file.Data, &files, kinds...)
}

// Parse is Load for a text that is already read.
func Parse(path string, data []byte, files *formats.Files, kinds ...Kind) (*Study, error) {
	data, _ = text.Clean(data) // a wrong guess at a code page can only garble comments and names
	d := newDocument(path, data)
	d.warnings = cmp.Or(files.Warnings, d.warnings)
	s := &Study{Path: path, Text: string(data), Warnings: d.warnings}
	l := &Loader{Document: d, Common: defaults(), Files: files, Study: s}
	readers := each.Map(kinds, func(kind Kind) Reader { return kind(l) })
	reader := readers[len(readers)-1]
	if i := slices.IndexFunc(readers, Reader.Takes); i >= 0 {
		reader = readers[i]
	}
	if d.decode(data, &l.Common, reader, readers); d.Err != nil {
		return nil, d.Err
	}
	s.Seed, files.Warnings = l.Common.Seed, d.warnings
	Within(d, "version", l.Common.Version, 1, Version)
	if l.Run(reader.Steps()...); d.Err != nil {
		return nil, d.Err
	}
	s.Inputs, s.voxelSize, s.trustPixdim = files.Inputs, files.VoxelSize, files.TrustPixdim
	return s, nil
}

// Run takes steps until one fails.
func (l *Loader) Run(steps ...func()) {
	for _, step := range steps {
		if l.Err == nil {
			step()
		}
	}
}

// Open reads the file that a key names, or fails and returns nil.
func (l *Loader) Open(name, path string) *formats.File {
	if path == "" {
		l.Failf(name, "is empty")
		return nil
	}
	file, err := l.Files.Open(path)
	l.FailAt(l.Line(name), err)
	return file
}

// Keep records an error that already names its file, and reports whether all is well.
func (l *Loader) Keep(err error) bool {
	if l.Err == nil {
		l.Err = err
	}
	return l.Err == nil
}
