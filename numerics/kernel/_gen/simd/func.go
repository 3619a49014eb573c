package simd

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Kernel describes a function of package kernel. Its plain Go twin has the same
// signature, and its name with the suffix Go.
type Kernel struct {
	Name       string
	Parameters string // as in Go: slices, Fields, pointers and values of type int or float32
	Result     string // nothing, or float64
	Flush      bool   // subnormal numbers are read and written as zero
	Body       func(*Func)
}

// Func collects the instructions of one kernel at one level.
type Func struct {
	Level
	integers integerUnit
	vectors  vectorUnit
	data     *table

	places      map[string]Mem // of the arguments
	entry, body []*instruction
	code        *[]*instruction // where instructions go: entry or body
	frame       int             // bytes of local variables
	labels      int

	pointers map[string]Int // that are loaded on entry
	uses     map[string]int // of each invariant
	held     map[string]Vec // the invariants that stay in registers
}

// layOut returns the names of the parameters, where Go puts them and the result
// on the stack, and how many bytes they take.
func (k Kernel) layOut() (names []string, places map[string]Mem, size int) {
	places = map[string]Mem{}
	place := func(name, symbol string, bytes int) {
		size = (size + bytes - 1) / bytes * bytes
		places[name] = Mem{symbol: fmt.Sprintf("%s+%d(FP)", symbol, size)}
		size += bytes
	}
	placed := 0
	for parameter := range strings.SplitSeq(k.Parameters, ", ") {
		name, kind, typed := strings.Cut(parameter, " ")
		for names = append(names, name); typed && placed < len(names); placed++ {
			switch name := names[placed]; {
			case kind == "Field" || strings.HasPrefix(kind, "[]"):
				place(name, name+"_base", 8)
				place("len "+name, name+"_len", 8)
				size += 8
			case kind == "float32":
				place(name, name, 4)
			default:
				place(name, name, 8)
			}
		}
	}
	if k.Result != "" {
		place("ret", "ret", 8)
	}
	return names, places, size
}

// compile keeps as many invariants in registers as fit, the most used first.
func (l Level) compile(k Kernel, data *table) (*Func, error) {
	uses := l.describe(k, data, nil).uses
	invariants := slices.Sorted(maps.Keys(uses))
	slices.SortStableFunc(invariants, func(a, b string) int { return uses[b] - uses[a] })
	for n := len(invariants); n >= 0; n-- {
		if f := l.describe(k, data, invariants[:n]); l.allocate(slices.Concat(f.entry, f.body)) {
			return f, nil
		}
	}
	return nil, fmt.Errorf("%s needs more registers than %s has", k.Name, l.name)
}

func (l Level) describe(k Kernel, data *table, held []string) *Func {
	f := &Func{Level: l, data: data, pointers: map[string]Int{}, uses: map[string]int{}, held: map[string]Vec{}}
	f.integers, f.vectors, f.code = l.arch.unit(f), l.unit(f), &f.body
	_, f.places, _ = k.layOut()
	for _, key := range held {
		f.held[key] = Vec{}
	}
	if k.Flush {
		f.integers.flushing(func() { k.Body(f) })
	} else {
		k.Body(f)
	}
	f.integers.leave()
	return f
}

// onEntry emits instructions at the start of the kernel.
func (f *Func) onEntry(emit func()) {
	current := f.code
	f.code = &f.entry
	emit()
	f.code = current
}

// Interleave emits n pieces of code that do not branch, an instruction of each in turn.
// A processor then has other work while one of them waits for a result.
func (f *Func) Interleave(n int, emit func(piece int)) {
	current, pieces, longest := f.code, make([][]*instruction, n), 0
	for i := range pieces {
		f.code = &pieces[i]
		emit(i)
		longest = max(longest, len(pieces[i]))
	}
	f.code = current
	for turn := range longest {
		for _, piece := range pieces {
			if turn < len(piece) {
				*f.code = append(*f.code, piece[turn])
			}
		}
	}
}

// pointer returns a register that load sets once, on entry.
func (f *Func) pointer(key string, load func() Int) Int {
	if _, known := f.pointers[key]; !known {
		f.onEntry(func() { f.pointers[key] = load() })
	}
	return f.pointers[key]
}

// invariant returns a value that is the same throughout the kernel. It is
// loaded on entry if there is a register to spare, and else for each use.
func (f *Func) invariant(key string, load func() Vec) Vec {
	f.uses[key]++
	v, isHeld := f.held[key]
	if !isHeld {
		return load()
	}
	if v.register == nil {
		f.onEntry(func() { f.held[key] = load() })
	}
	return f.held[key]
}

func (f *Func) place(name string) Mem {
	at, found := f.places[name]
	if !found {
		panic("no parameter " + name)
	}
	return at
}

func (f *Func) newInt() Int { return Int{&register{names: f.arch.registers}} }
func (f *Func) newVec() Vec { return Vec{&register{}} }
