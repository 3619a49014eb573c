package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

// TestTutorial does what the page says: it runs each sh block, adds each toml block to
// the study, and finds the lines of each text block in the last output, whatever their digits.
func TestTutorial(t *testing.T) {
	if testing.Short() {
		t.Skip("fits and plans several times")
	}
	root, home := check.Must(filepath.Abs("../..")), t.TempDir()
	if err := os.Symlink(filepath.Join(root, "examples"), filepath.Join(home, "examples")); err != nil {
		t.Fatal(err)
	}
	page := string(check.Must(os.ReadFile(filepath.Join(root, "docs/tutorial.md"))))
	var output []byte
	for _, block := range regexp.MustCompile("(?s)```(\\w+)\n(.*?)```").FindAllStringSubmatch(page, -1) {
		switch language, body := block[1], block[2]; language {
		case "sh":
			// TestMain has put the program on the PATH, under its short name.
			shell := exec.Command("sh", "-ec", strings.ReplaceAll(body, "sboed-coordinator", "coordinator"))
			shell.Dir = home
			var err error
			if output, err = shell.CombinedOutput(); err != nil {
				t.Fatalf("%s%v\n%s", body, err, output)
			}
		case "toml":
			check.Write(t, home, "p/study.toml", string(check.Must(os.ReadFile(filepath.Join(home, "p/study.toml"))))+body)
		case "text":
			for want := range strings.SplitSeq(strings.TrimSpace(body), "\n") {
				if want != "..." && !strings.Contains(wording(string(output)), wording(want)) {
					t.Errorf("no line %q in\n%s", want, output)
				}
			}
		}
	}
	for _, path := range regexp.MustCompile("`(p/[\\w/]+\\.[\\w.]+)`").FindAllStringSubmatch(page, -1) {
		if _, err := os.Stat(filepath.Join(home, path[1])); err != nil {
			t.Errorf("the page names a file that was not written: %v", err)
		}
	}
}

var numbers = regexp.MustCompile(`(under |over )?-?\d[\d.,e+-]*( [A-Z][a-z]+ \d{4}[.,]?)?`) // and dates

// wording returns a text without its numbers and its alignment.
func wording(text string) string {
	return numbers.ReplaceAllString(strings.Join(strings.Fields(text), " "), "#")
}
