package neon

import "fmt"

// Go's assembler knows the instructions on general registers. All work on 64 bits.

// Source is the last operand of such an instruction: an [R], a shifted one, or an [Imm].
type Source interface{ operand() operand }

// Imm is a constant. The assembler builds it in R27 if the instruction has no room for it.
type Imm uint64

func (i Imm) operand() operand {
	if i < 1<<12 {
		return literal("$%d", i)
	}
	return literal("$%#x", i)
}

func (r R) operand() operand { return operand{text: "R%d", fields: []field{{register: r.register}}} }

// shifted is a register as an instruction shifts it on the way in.
type shifted struct {
	r     R
	shift string
}

func (s shifted) operand() operand {
	o := s.r.operand()
	o.text += s.shift
	return o
}

// Left is r << n, as a source.
func (r R) Left(n int) Source { return shifted{r, fmt.Sprint("<<", n)} }

// Right is r >> n, as a source.
func (r R) Right(n int) Source { return shifted{r, fmt.Sprint(">>", n)} }

// Advance adds to a pointer.
func (r R) Advance(bytes int) { r.Set(ADD(r, Imm(bytes))) }

// scalar emits an instruction whose result follows its other operands.
func scalar(mnemonic string, operands ...operand) R {
	result := newR()
	native(mnemonic, append(operands, result.operand())...)
	return result
}

func scalarUnary(mnemonic string) func(a Source) R {
	return func(a Source) R { return scalar(mnemonic, a.operand()) }
}

func scalarBinary(mnemonic string) func(a R, b Source) R {
	return func(a R, b Source) R { return scalar(mnemonic, b.operand(), a.operand()) }
}

// Instructions with one operand.
var (
	MOV  = scalarUnary("MOVD")
	CLZ  = scalarUnary("CLZ")
	RBIT = scalarUnary("RBIT")
)

// Instructions with two operands.
var (
	ADD   = scalarBinary("ADD")
	SUB   = scalarBinary("SUB")
	SUBS  = scalarBinary("SUBS")
	MUL   = scalarBinary("MUL")
	UMULH = scalarBinary("UMULH")
	AND   = scalarBinary("AND")
	ORR   = scalarBinary("ORR")
	EOR   = scalarBinary("EOR")
	LSL   = scalarBinary("LSL")
	LSR   = scalarBinary("LSR")
)

// MADD returns a*b + c.
func MADD(a, b, c R) R { return scalar("MADD", b.operand(), c.operand(), a.operand()) }

// UBFX returns width bits of a, from bit lowest up.
func UBFX(a R, lowest, width int) R {
	return scalar("UBFX", Imm(lowest).operand(), a.operand(), Imm(width).operand())
}

// CMP compares a with b.
func CMP(a R, b Source) { native("CMP", b.operand(), a.operand()) }

// CSEL returns a if the condition holds, and otherwise b.
func CSEL(a, b R, c Condition) R { return scalar("CSEL", literal("%s", c), a.operand(), b.operand()) }
