package neon

// A form is a family of vector instructions whose encodings differ only in the opcode.

// Lanes says how a vector is divided. Its value is the field that Arm calls size.
type Lanes int

// Sixteen bytes, eight halfwords, four words and two doublewords.
const (
	B16 Lanes = iota
	H8
	S4
	D2
)

func (l Lanes) String() string { return [...]string{"16b", "8h", "4s", "2d"}[l] }
func (l Lanes) letter() string { return "bhsd"[l : l+1] }
func (l Lanes) bits() int      { return 8 << l }
func (l Lanes) size() uint32   { return uint32(l) << 22 }

// fullWidth is the bit Q. In an instruction that widens or narrows, it picks the upper half.
const fullWidth = 1 << 30

func (r *register) as(text string, position int) operand {
	return operand{text: text, fields: []field{{r, position}}}
}

func (v V) in(l Lanes, position int) operand { return v.as("v%d."+l.String(), position) }

// half is the narrow operand of an instruction that widens or narrows.
func (v V) half(l Lanes, opcode uint32, position int) operand {
	if opcode&fullWidth != 0 {
		return v.in(l, position)
	}
	return v.as("v%d."+[...]string{"8b", "4h", "2s"}[l], position)
}

func unaryInto(mnemonic string, opcode uint32, l Lanes, result, a V) V {
	word(mnemonic, opcode, result.in(l, rd), a.in(l, rn))
	return result
}

func binaryInto(mnemonic string, opcode uint32, l Lanes, result, a, b V) V {
	word(mnemonic, opcode, result.in(l, rd), a.in(l, rn), b.in(l, rm))
	return result
}

func unary(mnemonic string, opcode uint32) func(l Lanes, a V) V {
	return func(l Lanes, a V) V { return unaryInto(mnemonic, opcode|l.size(), l, newV(), a) }
}

// unaryOn is for an instruction whose opcode implies its lanes, and so is binaryOn.
func unaryOn(l Lanes, mnemonic string, opcode uint32) func(a V) V {
	return func(a V) V { return unaryInto(mnemonic, opcode, l, newV(), a) }
}

func binaryOn(l Lanes, mnemonic string, opcode uint32) func(a, b V) V {
	return func(a, b V) V { return binaryInto(mnemonic, opcode, l, newV(), a, b) }
}

func lanewise(mnemonic string, opcode uint32) func(l Lanes, a, b V) V {
	return func(l Lanes, a, b V) V { return binaryInto(mnemonic, opcode|l.size(), l, newV(), a, b) }
}

func shiftRight(mnemonic string, opcode uint32) func(l Lanes, a V, n int) V {
	return func(l Lanes, a V, n int) V {
		result := newV()
		word(mnemonic, opcode, result.in(l, rd), a.in(l, rn), rightBy(l, n))
		return result
	}
}

func leftBy(l Lanes, n int) operand  { return immediate(checked(n, 0, l.bits()-1), (l.bits()+n)<<16) }
func rightBy(l Lanes, n int) operand { return immediate(checked(n, 1, l.bits()), (2*l.bits()-n)<<16) }

func longInto(mnemonic string, opcode uint32) func(l Lanes, result, a, b V) {
	return func(l Lanes, result, a, b V) {
		word(mnemonic, opcode|l.size(), result.in(l+1, rd), a.half(l, opcode, rn), b.half(l, opcode, rm))
	}
}

func long(mnemonic string, opcode uint32) func(l Lanes, a, b V) V {
	return func(l Lanes, a, b V) V {
		result := newV()
		longInto(mnemonic, opcode)(l, result, a, b)
		return result
	}
}

func wide(mnemonic string, opcode uint32) func(l Lanes, a, b V) V {
	return func(l Lanes, a, b V) V {
		result := newV()
		word(mnemonic, opcode|l.size(), result.in(l+1, rd), a.in(l+1, rn), b.half(l, opcode, rm))
		return result
	}
}

func narrowInto(mnemonic string, opcode uint32, l Lanes, result, a V) V {
	word(mnemonic, opcode|l.size(), result.half(l, opcode, rd), a.in(l+1, rn))
	return result
}
