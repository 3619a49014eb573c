package umbridge

import (
	"context"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// TestMain lets the test's program play a server, or a program that starts one.
func TestMain(m *testing.M) {
	switch os.Args[len(os.Args)-1] {
	case "as-server":
		fmt.Println(http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), handlerOf(product{}, 1)))
	case "as-owner":
		_, err := Start(context.Background(), os.Args[1])
		fmt.Println(err)
		time.Sleep(time.Minute)
	default:
		os.Exit(m.Run())
	}
}

// family returns a command with a grandchild, and an orphan in a session of its own,
// and a function that counts those of its processes that are alive.
func family(t *testing.T) (command string, alive func() int) {
	t.Helper()
	program, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	list := filepath.Join(t.TempDir(), "pids")
	command = fmt.Sprintf(`(setsid sleep 60 & echo $! >>%s); sleep 60 & echo $! $$ >>%[1]s; exec %s as-server`, list, program)
	return command, func() (count int) {
		pids, _ := os.ReadFile(list)
		for pid := range strings.FieldsSeq(string(pids)) {
			if line, err := os.ReadFile("/proc/" + pid + "/stat"); err == nil && !strings.Contains(string(line), ") Z ") {
				count++
			}
		}
		return count
	}
}

func TestKillEndsAllThatAServerStarted(t *testing.T) {
	command, alive := family(t)
	p, err := Start(t.Context(), command)
	if err != nil {
		t.Fatal(err)
	}
	if alive() != 3 {
		t.Errorf("%d processes run, want 3", alive())
	}
	if p.Kill(); alive() != 0 {
		t.Errorf("%d processes are left", alive())
	}
}

func TestServerDoesNotOutliveAKilledOwner(t *testing.T) {
	command, alive := family(t)
	owner := exec.Command(os.Args[0], command, "as-owner")
	output, err := owner.StdoutPipe()
	if err == nil {
		err = owner.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	var started string
	if _, err := fmt.Fscan(output, &started); err != nil || started != "<nil>" || alive() != 3 {
		t.Errorf("the owner says %q, %v, and %d processes run", started, err, alive())
	}
	_ = owner.Process.Kill()
	_ = owner.Wait()
	for deadline := time.Now().Add(20 * time.Second); alive() > 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%d processes are left", alive())
		}
	}
}

func TestACommandThatEndsIsQuoted(t *testing.T) {
	_, err := Start(t.Context(), "echo no such module >&2; exit 3")
	if err == nil || !strings.Contains(err.Error(), "no such module\n    (exit status 3)") {
		t.Errorf("got %v", err)
	}
}
