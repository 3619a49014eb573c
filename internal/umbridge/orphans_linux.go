package umbridge

import (
	"bytes"
	"errors"
	"os"
	"strconv"
	"syscall"

	"golang.org/x/sys/unix"
)

// thisProgram stays valid if the file is replaced while the program runs.
func thisProgram() (string, error) { return "/proc/self/exe", nil }

// adoptOrphans makes this process the parent of any descendant that loses its own,
// so that one which has left the process group can still be found.
func adoptOrphans() { _ = unix.Prctl(unix.PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0) }

// killDescendants kills one generation after another, and reports whether none is left.
func killDescendants() bool {
	for {
		children := childrenOf(os.Getpid())
		if len(children) == 0 {
			_, err := syscall.Wait4(-1, nil, syscall.WNOHANG, nil)
			return errors.Is(err, syscall.ECHILD)
		}
		for _, child := range children {
			if err := syscall.Kill(child, syscall.SIGKILL); errors.Is(err, syscall.EPERM) {
				return false
			}
			_, _ = syscall.Wait4(child, nil, 0, nil)
		}
	}
}

func childrenOf(parent int) (children []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		// The line is "PID (NAME) STATE PARENT …", and a name may hold any character.
		line, _ := os.ReadFile("/proc/" + entry.Name() + "/stat")
		if fields := bytes.Fields(line[bytes.LastIndexByte(line, ')')+1:]); len(fields) > 1 && string(fields[1]) == strconv.Itoa(parent) {
			children = append(children, pid)
		}
	}
	return children
}
