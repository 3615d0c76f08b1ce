package neon

import (
	"fmt"
	"slices"
)

// V is a vector register.
type V struct{ *register }

// R is a general register.
type R struct{ *register }

// register gets its number when the function is complete. It is live from its first mention to
// its last, and throughout any loop that it enters. So a value that passes from one iteration
// to the next must be set before the loop.
type register struct {
	bank bank
	// first and last are indices of instructions.
	first, last int
	number      int
	// redirected marks a result that Set has sent elsewhere.
	redirected bool
}

type bank int

const (
	general bank = iota
	vector
)

// usable leaves out R18, which macOS and Windows reserve, and R27 to R30: the assembler's
// temporary, the goroutine, the frame pointer and the link register.
var usable = [...]uint32{general: (1<<27 - 1) &^ (1 << 18), vector: 1<<32 - 1}

func newV() V { return V{&register{bank: vector}} }
func newR() R { return R{&register{bank: general}} }

// Set makes v the destination of the latest instruction, as in sum.Set(VADD(H8, sum, x)).
func (v V) Set(result V) { v.redirect(result.register) }

// Set makes r the destination of the latest instruction, as in sum.Set(ADD(sum, x)).
func (r R) Set(result R) { r.redirect(result.register) }

func (r *register) redirect(result *register) {
	body := current().body
	for _, o := range body[len(body)-1].operands {
		for i := range o.fields {
			if o.fields[i].register == result {
				o.fields[i].register, result.redirected = r, true
			}
		}
	}
	if !result.redirected {
		panic(fmt.Sprintf("neon: in %s, Set needs the result of the latest instruction", current().name))
	}
}

// allocate numbers the registers by linear scan. Nothing is spilled.
func (f *function) allocate() {
	var freeFrom [len(usable)][32]int
	for _, r := range f.liveRanges() {
		r.number = 0
		for usable[r.bank]>>r.number&1 == 0 || freeFrom[r.bank][r.number] > r.first {
			if r.number++; r.number == len(freeFrom[r.bank]) {
				panic(fmt.Sprintf("neon: %s runs out of registers at instruction %d", f.name, r.first))
			}
		}
		freeFrom[r.bank][r.number] = r.last + 1
	}
}

// liveRanges returns the registers in the order of their first mention, with first and last set.
func (f *function) liveRanges() (registers []*register) {
	labels := map[Label]int{}
	for i, in := range f.body {
		if in.label != "" {
			labels[in.label] = i
		}
		for _, r := range in.registers() {
			if r.redirected {
				panic(fmt.Sprintf("neon: %s uses a result that Set has redirected", f.name))
			}
			if !slices.Contains(registers, r) {
				r.first, registers = i, append(registers, r)
			}
			r.last = i
		}
		if start, isLoop := labels[in.target]; isLoop {
			for _, r := range registers {
				if r.first < start && r.last > start {
					r.last = i
				}
			}
		}
	}
	return registers
}

func (in instruction) registers() (all []*register) {
	for _, o := range in.operands {
		for _, f := range o.fields {
			all = append(all, f.register)
		}
	}
	return all
}
