package testbed

import (
	"fmt"
	"math/rand/v2"
	"net"
	"os/exec"
	"path/filepath"
)

// Programs are the paths of the two binaries.
type Programs struct{ Coordinator, Node string }

// Build compiles the programs into dir. The working
// directory must be inside the module.
func Build(dir string) (Programs, error) {
	command := exec.Command("go", "build", "-ldflags=-s -w", "-o", dir+"/", "github.com/sboed/sboed/cmd/coordinator", "github.com/sboed/sboed/cmd/node")
	if output, err := command.CombinedOutput(); err != nil {
		return Programs{}, fmt.Errorf("go build: %w\n%s", err, output)
	}
	return Programs{filepath.Join(dir, "coordinator"), filepath.Join(dir, "node")}, nil
}

// FreeAddress returns a loopback HOST:PORT for a process that starts later, or
// twice. It is below the ports that the kernel hands out by itself.
func FreeAddress() (address string, err error) {
	for range 100 {
		address = fmt.Sprintf("127.0.0.1:%d", 12000+rand.IntN(20000))
		var listener net.Listener
		if listener, err = net.Listen("tcp", address); err == nil {
			return address, listener.Close()
		}
	}
	return "", err
}
