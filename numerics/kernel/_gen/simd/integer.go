package simd

import "fmt"

// Arg loads an integer or pointer argument, or the address of a slice.
func (f *Func) Arg(name string) Int { return f.LoadInt(f.place(name), 8) }

// Len loads the length of a slice argument.
func (f *Func) Len(name string) Int { return f.Arg("len " + name) }

// Member returns the address of a field in the struct of package kernel that
// base points to.
func Member(base Int, structure, field string) Mem {
	return Mem{Base: base, symbol: structure + "_" + field}
}

// LoadInt reads an integer of 8 bytes, or an unsigned one of 1 or 4.
func (f *Func) LoadInt(at Mem, bytes int) Int {
	dst := f.newInt()
	f.integers.loadInt(dst, at, bytes)
	return dst
}

// Number returns a register that starts at value.
func (f *Func) Number(value int) Int {
	dst := f.newInt()
	f.integers.number(dst, value)
	return dst
}

// Address returns a register that starts at an address.
func (f *Func) Address(at Mem) Int {
	dst := f.newInt()
	f.integers.address(dst, at)
	return dst
}

// Times returns a·factor.
func (f *Func) Times(a Int, factor int) Int {
	dst := f.newInt()
	f.integers.times(dst, a, factor)
	return dst
}

// Advance adds a number to a register.
func (f *Func) Advance(a Int, by int) { f.integers.address(a, At(a).Plus(by)) }

// Step adds a register to another.
func (f *Func) Step(a, by Int) { f.integers.address(a, Mem{Base: a, Index: by}) }

// Resolve returns the same address in the form that is cheapest to use often.
// It holds until one of its registers changes.
func (f *Func) Resolve(at Mem) Mem { return f.integers.resolve(at) }

// Prefetch asks for a cache line, which need not exist.
func (f *Func) Prefetch(at Mem) { f.integers.prefetch(at) }

// relation compares signed integers. Changing its lowest bit negates it.
type relation int

const (
	less relation = iota
	atLeast
	equal
	unequal
)

// Condition compares a register with another or with a Literal.
type Condition struct {
	a        Int
	relation relation
	b        operand
}

// Less is the condition a < b.
func Less(a Int, b operand) Condition { return Condition{a, less, b} }

// AtLeast is the condition a ≥ b.
func AtLeast(a Int, b operand) Condition { return Condition{a, atLeast, b} }

// Equal is the condition a = b.
func Equal(a Int, b operand) Condition { return Condition{a, equal, b} }

func (c Condition) negated() Condition { return Condition{c.a, c.relation ^ 1, c.b} }

func (f *Func) newLabel(kind string) label {
	f.labels++
	return label(fmt.Sprint(kind, f.labels))
}

func (f *Func) mark(l label) { f.emit(string(l) + ":").label = l }

// If emits a branch. otherwise may be nil.
func (f *Func) If(c Condition, then, otherwise func()) {
	end := f.newLabel("else")
	f.integers.jumpIf(c.negated(), end)
	then()
	if otherwise != nil {
		skipped := end
		end = f.newLabel("end")
		f.emit("JMP " + string(end))
		f.mark(skipped)
		otherwise()
	}
	f.mark(end)
}

// Repeat runs body once, and again while c holds.
func (f *Func) Repeat(c Condition, body func()) {
	start := f.newLabel("loop")
	f.mark(start)
	body()
	f.integers.jumpIf(c, start)
}

// While runs body while c holds.
func (f *Func) While(c Condition, body func()) { f.If(c, func() { f.Repeat(c, body) }, nil) }

// CountDown runs body and takes step from counter until that is zero. It must
// start at a positive multiple of step.
func (f *Func) CountDown(counter Int, step int, body func()) {
	start := f.newLabel("loop")
	f.mark(start)
	body()
	f.integers.countDown(counter, step, start)
}
