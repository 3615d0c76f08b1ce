package neon

import (
	"fmt"
	"strings"
)

// instruction is a line of assembly.
type instruction struct {
	mnemonic string
	operands []operand
	// opcode is the encoding without the operands, or 0 if Go's assembler does the encoding.
	opcode uint32
	// label is set if the line is a label, and target if it branches to one.
	label, target Label
}

// operand is a part of an instruction's text, and of its encoding.
type operand struct {
	// text has a %d for the number of each register.
	text   string
	fields []field
	// bits encodes the rest.
	bits uint32
}

// field is a register, and the bit of the encoding at which its number starts.
type field struct {
	*register
	position int
}

// The positions of registers, by their names in Arm's manual.
const (
	rd  = 0
	rn  = 5
	rt2 = 10
	rm  = 16
)

func literal(format string, values ...any) operand {
	return operand{text: fmt.Sprintf(format, values...)}
}

// immediate is a number whose encoding is bits.
func immediate(value, bits int) operand {
	return operand{text: fmt.Sprint("#", value), bits: uint32(bits)}
}

// checked returns a value that must lie in [low, high] to be encoded.
func checked(value, low, high int) int {
	if value < low || value > high {
		panic(fmt.Sprintf("neon: in %s, %d is outside [%d, %d]", current().name, value, low, high))
	}
	return value
}

func emit(in instruction) { current().body = append(current().body, in) }

// word emits an instruction that is encoded here. The operands are in Arm's order.
func word(mnemonic string, opcode uint32, operands ...operand) {
	emit(instruction{mnemonic: mnemonic, operands: operands, opcode: opcode})
}

// native emits an instruction for Go's assembler. The operands are in Go's order.
func native(mnemonic string, operands ...operand) { word(mnemonic, 0, operands...) }

func (in instruction) String() string {
	if in.label != "" {
		return fmt.Sprintf("\n%s:", in.label)
	}
	encoding := in.opcode
	var texts []string
	for _, o := range in.operands {
		var numbers []any
		for _, f := range o.fields {
			numbers = append(numbers, f.number)
			encoding |= uint32(f.number) << f.position
		}
		encoding |= o.bits
		texts = append(texts, fmt.Sprintf(o.text, numbers...))
	}
	text := strings.TrimSpace(in.mnemonic + " " + strings.Join(texts, ", "))
	if in.opcode == 0 {
		return "\t" + text
	}
	return fmt.Sprintf("\tWORD $0x%08x // %s", encoding, text)
}
