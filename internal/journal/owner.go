package journal

import (
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"syscall"
)

// owner is the process that holds a journal.
type owner struct {
	Host string `json:"host"`
	// Processes is equal where a PID means the same process.
	Processes string `json:"processes"`
	PID       int    `json:"pid"`
	Token     string `json:"token"`
	Renewals  int    `json:"renewals"`
}

func thisProcess() owner {
	host, _ := os.Hostname()
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	namespace, _ := os.Readlink("/proc/self/ns/pid")
	return owner{Host: host, Processes: host + " " + namespace + " " + string(boot), PID: os.Getpid(), Token: rand.Text()}
}

func (o owner) String() string { return fmt.Sprintf("process %d on %s", o.PID, o.Host) }

func (o owner) encode() []byte {
	encoded, _ := json.Marshal(o) // it has only strings and numbers
	return appendRecord(nil, ownerName, encoded)
}

func decodeOwner(data []byte) (o owner, sound bool) {
	_, encoded, sound := parseRecord(data[:min(recordSize(data), int64(len(data)))])
	sound = sound && json.Unmarshal(encoded, &o) == nil
	return o, sound
}

func readOwner(path string) (o owner, sound bool, err error) {
	data, err := readWhole(path)
	if errors.Is(err, os.ErrNotExist) {
		return o, false, nil
	}
	o, sound = decodeOwner(data)
	return o, sound, err
}

// hasEnded is false for a process of another machine, whatever became of it.
func (o owner) hasEnded() bool {
	if o.Processes != thisProcess().Processes {
		return false
	}
	process, err := os.FindProcess(o.PID)
	if err != nil {
		return runtime.GOOS == "windows" // only there does finding a process look for it
	}
	defer func() { _ = process.Release() }()
	return errors.Is(process.Signal(syscall.Signal(0)), os.ErrProcessDone)
}

// Abandoned reports whether the last coordinator in the output directory out is
// known to have been killed. Only its own machine can know that.
func Abandoned(out string) bool {
	last, sound, _ := readOwner(filepath.Join(out, dirName, ownerName))
	return sound && last.hasEnded()
}
