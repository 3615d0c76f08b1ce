package neon

import "fmt"

// Label is a place to branch to.
type Label string

// NewLabel returns a label that is unique in its function, and yet to be placed.
func NewLabel(name string) Label {
	current().labels++
	return Label(fmt.Sprint(name, current().labels))
}

// Here places the label, and returns it.
func (l Label) Here() Label {
	emit(instruction{label: l})
	return l
}

// Condition is the outcome of a comparison of signed numbers.
type Condition string

// The conditions.
const (
	EQ Condition = "EQ"
	NE Condition = "NE"
	LT Condition = "LT"
	GE Condition = "GE"
	GT Condition = "GT"
)

func branch(mnemonic string, to Label, operands ...operand) {
	emit(instruction{mnemonic: mnemonic, operands: append(operands, literal("%s", to)), target: to})
}

// B branches always.
func B(to Label) { branch("B", to) }

// BIf branches if a condition holds.
func BIf(c Condition, to Label) { branch("B"+string(c), to) }

// CBZ branches if r is zero.
func CBZ(r R, to Label) { branch("CBZ", to, r.operand()) }

// CBNZ branches unless r is zero.
func CBNZ(r R, to Label) { branch("CBNZ", to, r.operand()) }

// RET ends a kernel that has no result.
func RET() { native("RET") }

// Repeat emits a loop that runs body, subtracts step from left, and goes on while left is positive.
func Repeat(left R, step int, body func()) {
	again := NewLabel("loop").Here()
	body()
	left.Set(SUBS(left, Imm(step)))
	BIf(GT, again)
}
