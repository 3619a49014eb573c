package main

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"coordinator": main})
}

// TestScripts runs the program as a user would. Each script finds the study
// tiny.toml in its directory, and the stored files of earlier formats in $STORED.
func TestScripts(t *testing.T) {
	scripts, err := filepath.Glob("testdata/scripts/*.txtar")
	if err != nil {
		t.Fatal(err)
	}
	if testing.Short() {
		scripts = []string{"testdata/scripts/stored.txtar"} // it has both backends, and needs no training
	}
	testscript.Run(t, testscript.Params{
		Files: scripts,
		Setup: func(env *testscript.Env) error {
			stored, err := filepath.Abs("testdata/version1")
			if err != nil {
				return err
			}
			env.Setenv("STORED", stored)
			study, err := os.ReadFile("testdata/tiny.toml")
			if err != nil {
				return err
			}
			return os.WriteFile(filepath.Join(env.WorkDir, "tiny.toml"), study, 0o644)
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"refused": refused, "edit": edit},
	})
}

// refused runs the coordinator, which must exit with status 2 and print no result.
func refused(ts *testscript.TestScript, _ bool, args []string) {
	var exit *exec.ExitError
	if err := ts.Exec("coordinator", args...); !errors.As(err, &exit) || exit.ExitCode() != 2 || ts.ReadFile("stdout") != "" {
		ts.Fatalf("want exit status 2 and no output, got %v", err)
	}
}

// edit FILE OLD NEW writes tiny.toml to FILE, with the first OLD replaced.
func edit(ts *testscript.TestScript, _ bool, args []string) {
	study := ts.ReadFile("tiny.toml")
	if !strings.Contains(study, args[1]) {
		ts.Fatalf("the study has no %q", args[1])
	}
	study = strings.Replace(study, args[1], strings.ReplaceAll(args[2], `\n`, "\n"), 1)
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(study), 0o644))
}
