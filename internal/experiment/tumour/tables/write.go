package tables

import (
	"bytes"
	"embed"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"text/template"
)

//go:embed *.toml.tmpl
var templateFiles embed.FS

var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"quote": quote, "key": tomlKey, "list": list[float64], "lines": lines, "labels": labelList,
	"number": func(x float64) float64 { return significant(x, 3) },
	"log":    func(x float64) float64 { return significant(math.Log(x), 4) },
}).ParseFS(templateFiles, "*.toml.tmpl"))

func write[Values starter | patientStarter](name string, values *Values) ([]byte, error) {
	var text bytes.Buffer
	err := templates.ExecuteTemplate(&text, name+".toml.tmpl", values)
	return text.Bytes(), err
}

// list writes a TOML list on one line.
func list[Item float64 | string](items []Item) string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = fmt.Sprint(item)
	}
	return "[" + strings.Join(words, ", ") + "]"
}

// lines writes a long TOML list, with as many items on each line as fit.
func lines(items []string) string {
	const width = 96
	text, used := "[", width
	for _, item := range items {
		if used += len(item) + 2; used > width {
			text, used = text+"\n ", len(item)+2
		}
		text += " " + item + ","
	}
	return text + "\n]"
}

// relativeTo keeps an absolute path, and makes another start from dir, unless a
// symbolic link would lead it astray.
func relativeTo(dir, path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	from, _ := filepath.Abs(dir) // on failure, Rel fails too
	to := filepath.Join(physical("."), path)
	relative, err := filepath.Rel(from, to)
	if err != nil || physical(dir) != from {
		return to
	}
	return filepath.ToSlash(relative)
}

// physical returns the absolute path, without symbolic links, of a directory that need not exist.
func physical(dir string) string {
	dir, _ = filepath.Abs(dir)
	if resolved, err := filepath.EvalSymlinks(dir); err == nil {
		return resolved
	} else if filepath.Dir(dir) == dir {
		return dir
	}
	return filepath.Join(physical(filepath.Dir(dir)), filepath.Base(dir))
}

func significant(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64) // it has just been formatted
	return rounded
}

// roundTo drops the decimals of x that are finer than precision.
func roundTo(x, precision float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(precision)))
	return significant(math.Round(x/unit)*unit, 15)
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

func tomlKey(name string) string {
	if bareKey.MatchString(name) {
		return name
	}
	return quote(name)
}

// quote writes a TOML string, whose escapes are not quite Go's.
func quote(s string) string {
	var b strings.Builder
	for _, r := range s {
		if r < ' ' || r == 0x7f || r == '"' || r == '\\' {
			fmt.Fprintf(&b, `\u%04X`, r)
		} else {
			b.WriteRune(r)
		}
	}
	return `"` + b.String() + `"`
}
