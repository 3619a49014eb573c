// Package abaqus reads the mesh and the element sets of an Abaqus or CalculiX input file.
package abaqus

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sboed/sboed/internal/formats/grid"
	"github.com/sboed/sboed/internal/formats/raw"
	"github.com/sboed/sboed/internal/formats/text"
)

const (
	maxIncludes = 100
	flatten     = "write it without parts and assemblies, with every node and element listed"
)

var marker = regexp.MustCompile(`(?is)^\s*\*(?:.*[\r\n]\s*\*)?(?:heading|node|part|include)\b`)

// Detect reports whether the start of a file is that of an input file.
func Detect(start []byte) bool { return marker.Match(start) }

type parser struct {
	*raw.Cursor
	open     raw.Open
	includes int
	grid     grid.Grid

	nodes, cells map[int]int32 // positions, by the file's numbers
	sets         []*set
	setsByName   map[string]*set
	members      int // of all sets
	instances    int
	inAssembly   bool // and not in one of its instances

	readData func(cells []string) // of the lines under the last keyword; nil to skip them
	pending  []float64            // the numbers of an element that goes on in the next line
}

// Parse reads a file and those that it includes. The element sets become the
// cell array "region".
func Parse(data []byte, open raw.Open) (*grid.Grid, error) {
	p := &parser{open: open, nodes: map[int]int32{}, cells: map[int]int32{}, setsByName: map[string]*set{}}
	if err := p.readFile(data); err != nil {
		return nil, err
	}
	if len(p.pending) > 0 {
		return nil, fmt.Errorf("the file is cut short within element %g", p.pending[0])
	}
	p.recordRegions()
	return &p.grid, nil
}

func (p *parser) readFile(data []byte) error {
	outer := p.Cursor
	defer func() { p.Cursor = outer }()
	data, _ = text.Clean(data)
	for p.Cursor = raw.NewCursor(data); p.Remaining() > 0; {
		switch line := p.Row(); {
		case line == "" || strings.HasPrefix(line, "**"):
		case line[0] == '*':
			p.readKeyword(line[1:])
		case p.readData != nil:
			p.readData(strings.Split(strings.TrimRight(line, ", "), ","))
		}
	}
	return p.Err()
}

func (p *parser) include(name string) {
	p.includes++
	if p.Check(raw.CheckCount("included files", p.includes, maxIncludes)); name == "" || !p.OK() {
		return
	}
	data, err := p.open(name)
	if err == nil {
		if err = p.readFile(data); err != nil {
			err = fmt.Errorf("%s: %w", name, err)
		}
	}
	p.Check(err)
}

func fold(word string) string { return strings.ToUpper(strings.ReplaceAll(word, " ", "")) }

func (p *parser) readKeyword(line string) {
	// A line that ends in a comma goes on, unless data follows.
	for len(line) < 1000 && strings.HasSuffix(line, ",") && strings.Contains(p.Peek(), "=") {
		line += p.Row()
	}
	words, options := strings.Split(line, ","), map[string]string{}
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		options[fold(name)] = strings.Trim(value, "\" \t")
	}
	keyword := fold(words[0])
	if keyword != "INCLUDE" {
		if len(p.pending) > 0 {
			p.Failf("element %g has too few nodes", p.pending[0])
		}
		p.readData = p.reader(keyword, options)
	}
	if name := options["INPUT"]; name != "" && (keyword == "INCLUDE" || p.readData != nil) {
		p.include(name)
	}
}

// reader returns what reads the lines under a keyword.
func (p *parser) reader(keyword string, options map[string]string) func([]string) {
	switch keyword {
	case "NODE":
		if system := fold(cmp.Or(options["SYSTEM"], "R")); system != "R" {
			p.Failf("nodes in the system %.10q are not supported; give them in x, y and z", system)
		}
		if !p.inAssembly { // whose own nodes are reference points
			return p.readNode
		}
	case "ELEMENT":
		return p.elementReader(fold(options["TYPE"]), options["ELSET"])
	case "ELSET":
		_, generate := options["GENERATE"]
		return p.setReader(options["ELSET"], generate)
	case "SOLIDSECTION", "SHELLSECTION":
		p.set(options["ELSET"]).rank = hasSection
	case "ASSEMBLY", "ENDINSTANCE", "ENDASSEMBLY":
		p.inAssembly = keyword != "ENDASSEMBLY"
	case "INSTANCE":
		if p.inAssembly, p.instances = false, p.instances+1; p.instances > 1 {
			p.Failf("an assembly of several instances is not supported; %s", flatten)
		}
		return p.refuseMove
	case "SYSTEM":
		return p.refuseMove
	case "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY":
		p.Failf("*%s is not supported; %s", keyword, flatten)
	}
	return nil
}

func (p *parser) numbers(cells []string) []float64 {
	numbers := make([]float64, len(cells))
	for i, cell := range cells {
		var err error
		if numbers[i], err = strconv.ParseFloat(strings.Replace(fold(cmp.Or(strings.TrimSpace(cell), "0")), "D", "E", 1), 64); err != nil {
			p.Failf("%.40q is not a number", cell)
		}
	}
	return numbers
}

func (p *parser) refuseMove(cells []string) {
	if slices.ContainsFunc(p.numbers(cells), func(x float64) bool { return x != 0 }) {
		p.Failf("nodes that are moved or turned by *INSTANCE or *SYSTEM are not supported; %s", flatten)
	}
}

func (p *parser) readNode(cells []string) {
	node := append(p.numbers(cells), 0, 0, 0)
	if _, repeated := p.nodes[int(node[0])]; repeated {
		p.Failf("node %g is defined twice; if it has several parts, %s", node[0], flatten)
	}
	p.nodes[int(node[0])] = int32(p.grid.NumNodes())
	p.Check(p.grid.AddPoints(node[1:4], 3))
}
