package simd

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
)

// operand is a part of an instruction, which can be printed once its registers
// are allocated.
type operand interface {
	fmt.Stringer
	registers() []*register
}

// register is virtual until allocate gives it a number.
type register struct {
	names  []string // of the integer registers, or nil for a vector
	number int
}

func (r *register) registers() []*register { return []*register{r} }
func (r *register) isVector() bool         { return r.names == nil }

// String gives only the number of a vector, whose prefix depends on its use.
func (r *register) String() string {
	if r.isVector() {
		return strconv.Itoa(r.number)
	}
	return r.names[r.number]
}

// Int is a register that holds a count or an address.
type Int struct{ *register }

// Vec is a register that holds Width values.
type Vec struct{ *register }

// Mem is the address Base + Index·Scale + Disp. A Scale of 0 stands for 1.
type Mem struct {
	Base, Index Int
	Scale, Disp int
	symbol      string // an address or displacement that the assembler knows
}

// At returns the address in a register.
func At(base Int) Mem { return Mem{Base: base} }

// Plus returns an address some bytes further on.
func (m Mem) Plus(bytes int) Mem {
	m.Disp += bytes
	return m
}

func (m Mem) isIndexed() bool { return m.Index.register != nil }

func (m Mem) registers() []*register {
	return slices.DeleteFunc([]*register{m.Base.register, m.Index.register}, func(r *register) bool { return r == nil })
}

func (m Mem) String() string {
	text := m.symbol
	if m.Disp != 0 {
		text = strconv.Itoa(m.Disp)
	}
	if m.Base.register != nil {
		text += fmt.Sprintf("(%v)", m.Base)
	}
	if m.isIndexed() {
		text += fmt.Sprintf("(%v*%d)", m.Index, cmp.Or(m.Scale, 1))
	}
	return text
}

// Literal is an integer within an instruction.
type Literal int

func (Literal) registers() []*register { return nil }
func (l Literal) String() string       { return fmt.Sprintf("$%d", int(l)) }

type label string

type instruction struct {
	text      func() string
	registers []*register
	// A register that first appears here takes the place of the first of these
	// that is not needed afterwards.
	replaces    []*register
	label, jump label
}

// emit appends an instruction that reads all its operands before it writes,
// and returns it. The format has a %v for each operand.
func (f *Func) emit(format string, operands ...operand) *instruction {
	arguments := make([]any, len(operands))
	for i, o := range operands {
		arguments[i] = o
	}
	return f.emitLater(func() string { return fmt.Sprintf(format, arguments...) }, operands...)
}

// emitLater is emit for a text that depends on the numbers of the registers.
func (f *Func) emitLater(text func() string, operands ...operand) *instruction {
	in := &instruction{text: text}
	for _, o := range operands {
		in.registers = append(in.registers, o.registers()...)
	}
	in.replaces = in.registers
	*f.code = append(*f.code, in)
	return in
}

// span is the first and the last instruction that need a register.
type span struct{ first, last int }

// spans keeps a register that enters a loop until the loop ends.
func spans(code []*instruction) map[*register]*span {
	needed, labels := map[*register]*span{}, map[label]int{}
	for i, in := range code {
		for _, r := range in.registers {
			if needed[r] == nil {
				needed[r] = &span{first: i}
			}
			needed[r].last = i
		}
		if in.label != "" {
			labels[in.label] = i
		}
		if start, backwards := labels[in.jump]; backwards {
			for _, s := range needed {
				if s.first < start && start <= s.last {
					s.last = i
				}
			}
		}
	}
	return needed
}

// allocate numbers the registers by a linear scan, and reports whether the
// level has enough of them.
func (l Level) allocate(code []*instruction) bool {
	needed := spans(code)
	owners := map[bool][]*register{true: make([]*register, l.registers), false: make([]*register, len(l.arch.registers))}
	for i, in := range code {
		for _, r := range in.registers {
			bank := owners[r.isVector()]
			if needed[r].first != i || slices.Contains(bank, r) {
				continue
			}
			r.number = slices.IndexFunc(bank, func(owner *register) bool { return owner == nil || needed[owner].last < i })
			for _, old := range in.replaces {
				if s := needed[old]; s.first < i && s.last == i && slices.Contains(bank, old) {
					r.number = old.number
					break
				}
			}
			if r.number < 0 {
				return false
			}
			bank[r.number] = r
		}
	}
	return true
}
