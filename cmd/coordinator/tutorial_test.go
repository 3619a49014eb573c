package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

// TestTutorial does what the page says: it runs each sh block, edits the study as
// each toml block shows, and finds the lines of each text block in the last output.
func TestTutorial(t *testing.T) {
	if testing.Short() {
		t.Skip("plans twice by FEM")
	}
	root, home := check.Must(filepath.Abs("../..")), t.TempDir()
	if err := os.Symlink(filepath.Join(root, "examples"), filepath.Join(home, "examples")); err != nil {
		t.Fatal(err)
	}
	page := string(check.Must(os.ReadFile(filepath.Join(root, "docs/tutorial.md"))))
	dir, lines := home, []string(nil)
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		switch language, body := block[1], block[2]; language {
		case "sh":
			// TestMain has put the program on the PATH, under its short name.
			shell := exec.Command("sh", "-ec", strings.ReplaceAll(body, "sboed-coordinator", "coordinator")+"pwd")
			shell.Dir = dir
			output, err := shell.CombinedOutput()
			if err != nil {
				t.Fatalf("%s%v\n%s", body, err, output)
			}
			lines = strings.Split(strings.TrimSpace(string(output)), "\n")
			dir = lines[len(lines)-1]
		case "toml":
			check.Write(t, dir, "study.toml", editStudy(t, string(check.Must(os.ReadFile(filepath.Join(dir, "study.toml")))), body))
		case "text":
			for want := range strings.SplitSeq(strings.TrimSpace(body), "\n") {
				if want != "..." && !slices.Contains(lines, want) {
					t.Errorf("no line %q in\n%s", want, strings.Join(lines, "\n"))
				}
			}
		}
	}
	for _, path := range regexp.MustCompile("`(\\w+/\\w+\\.(?:html|vtu))`").FindAllStringSubmatch(page, -1) {
		if _, err := os.Stat(filepath.Join(dir, path[1])); err != nil {
			t.Errorf("the page names a file that was not written: %v", err)
		}
	}
}

// editStudy replaces the line of each key that changes has, in the same table.
func editStudy(t *testing.T, study, changes string) string {
	table := ""
	for line := range strings.SplitSeq(changes, "\n") {
		key, _, isSetting := strings.Cut(line, " = ")
		if !isSetting {
			table = line
			continue
		}
		old := regexp.MustCompile(fmt.Sprintf(`(?m)^%s\n(?:.+\n)*?(%s = .*)`, regexp.QuoteMeta(table), key)).FindStringSubmatchIndex(study)
		if old == nil {
			t.Fatalf("the starter study has no %s in %s", key, table)
		}
		study = study[:old[2]] + line + study[old[3]:]
	}
	return study
}
