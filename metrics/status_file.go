package metrics

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// StatusFile is where a running coordinator keeps its Status, under its output
// directory. It lets the status command work with no port open.
const StatusFile = "status.json"

// WriteStatus replaces the status file under out. It does not sync: the file is
// rewritten every second and means nothing after a crash.
func (c *Coordinator) WriteStatus(out string) error {
	encoded, err := json.Marshal(c.Status())
	if err != nil {
		return err
	}
	draft := filepath.Join(out, "."+StatusFile)
	if err := os.WriteFile(draft, encoded, 0o644); err != nil {
		return err
	}
	return os.Rename(draft, filepath.Join(out, StatusFile))
}

// ReadStatus decodes a status file or the answer of /status.
func ReadStatus(r io.Reader) (Status, error) {
	var s Status
	err := json.NewDecoder(io.LimitReader(r, 16<<20)).Decode(&s)
	switch {
	case s.FormatVersion > statusVersion:
		return s, fmt.Errorf("the status has format version %d and this build reads version %d; upgrade", s.FormatVersion, statusVersion)
	case err != nil:
		return s, fmt.Errorf("not a coordinator's status: %w", err)
	case s.FormatVersion < 1:
		return s, fmt.Errorf("not a coordinator's status: format version %d", s.FormatVersion)
	}
	return s, nil
}
