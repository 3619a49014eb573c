package report_test

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

// inspector loads pages in frames, and then writes what it finds in place of them.
const inspector = `<!doctype html><body>%s<script>
onload = () => document.body.textContent = JSON.stringify([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, root = page.documentElement, faults = [];
  page.querySelectorAll("details").forEach(details => details.open = true);
  if (root.scrollWidth > root.clientWidth) faults.push("it scrolls sideways");
  if (page.scripts.length || frame.contentWindow.performance.getEntriesByType("resource").length) faults.push("it is not self-contained");
  if (frame.contentWindow.getComputedStyle(page.querySelector(".tiles")).display != "grid") faults.push("it has no style");
  if (page.querySelector("h1").getBoundingClientRect().top > 100) faults.push("the answer is not first");
  for (const image of page.images) if (!image.naturalWidth || !image.clientWidth) faults.push("not shown: " + image.alt);
  for (const label of page.querySelectorAll(".chart text")) {
    const box = label.getBoundingClientRect(), room = label.ownerSVGElement.getBoundingClientRect();
    if (room.width < 0.8 * label.ownerSVGElement.viewBox.baseVal.width) faults.push("too small to read: " + label.textContent);
    if (room.left - box.left > 2 || box.right - room.right > 2) faults.push("outside its chart: " + label.textContent);
  }
  const apart = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) < 1 || Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) < 1;
  for (const group of page.querySelectorAll(".chart svg, .scale div")) {
    const labels = [...group.querySelectorAll("text, span")], boxes = labels.map(label => label.getBoundingClientRect());
    boxes.forEach((a, i) => boxes.slice(0, i).every(b => apart(a, b)) || faults.push("it overlaps another: " + labels[i].textContent));
  }
  return {Page: frame.title, Faults: faults};
}));
</script>`

func TestPagesInChromium(t *testing.T) {
	chromium, err := exec.LookPath("chromium")
	if err != nil || testing.Short() {
		t.Skip("needs chromium on PATH, and no -short")
	}
	routes, all := http.NewServeMux(), pages()
	var frames strings.Builder
	for name, write := range all {
		page, path := render(t, write), "/"+url.PathEscape(name)
		routes.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(page) })
		for _, width := range []int{360, 1280} {
			fmt.Fprintf(&frames, `<iframe src="%s" width="%d" title="%s at %[2]d px"></iframe>`, path, width, name)
		}
	}
	routes.HandleFunc("/{$}", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, inspector, frames.String()) })
	server := httptest.NewServer(routes)
	defer server.Close()

	var findings []struct {
		Page   string
		Faults []string
	}
	text := prose(parse(t, load(t, chromium, server.URL)))
	if err := json.Unmarshal([]byte(text), &findings); err != nil || len(findings) != 2*len(all) {
		t.Fatalf("got %d findings and %v from: %.500s", len(findings), err, text)
	}
	for _, finding := range findings {
		if len(finding.Faults) > 0 {
			t.Errorf("%s: %q", finding.Page, finding.Faults)
		}
	}
}

// load returns a page as Chromium has it once it is loaded.
func load(t *testing.T, chromium, address string) []byte {
	t.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + t.TempDir(), "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium's sandbox refuses root
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	var log strings.Builder
	command := exec.CommandContext(ctx, chromium, append(args, address)...)
	command.Stderr, command.WaitDelay = &log, 10*time.Second
	page, err := command.Output()
	if err != nil {
		t.Fatalf("chromium: %v\n%s", err, &log)
	}
	return page
}
