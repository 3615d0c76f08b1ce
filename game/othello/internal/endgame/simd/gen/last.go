package main

import (
	"fmt"
	"math/bits"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/endgame/portable"
)

// lastFive is portable.Last with its recursion unrolled.
//
// Values are less alpha+1: a positive one is a cutoff, and negation gives the opponent's.
func lastFive(name string, flips flipsByAxis) {
	TEXT(name, NOSPLIT, "func(own, other, moves uint64, alpha int) int")
	// The list has the squares in order, and legal a 1 in the byte of each move.
	list, legal := scalar(U32(0)), scalar(U32(0))
	empty, moves := emptyOf(argument("own"), argument("other")), scalar(argument("moves"))
	lone := around(empty)
	NOTQ(lone)
	for i := range uint64(portable.LastEmpties) {
		from, square := scalar(empty), GP64()
		ANDQ(empty, lone)
		CMOVQNE(lone, from)
		TZCNTQ(from, square)
		BTRQ(square, empty)
		SHRXQ(square, moves, from)
		ANDQ(Imm(1), from)
		SHLQ(Imm(8*i), from)
		SHLQ(Imm(8*i), square)
		ORQ(from, legal)
		ORQ(square, list)
	}
	s := search{flips: flips, beta: scalar(argument("alpha")), rays: address(rays())}
	INCQ(s.beta)
	value := s.node(y(VPBROADCASTQ, argument("own")), y(VPBROADCASTQ, argument("other")), list, legal, portable.LastEmpties)
	ADDQ(s.beta, value)
	Store(value, ReturnIndex(0))
	VZEROUPPER()
	RET()
}

// flipsByAxis returns the flips of a board that is in all four lanes, given the address of a square's rays.
type flipsByAxis func(own, other vector, rays Mem) vector

// search holds the mover's alpha+1, and the address of the rays.
type search struct {
	flips      flipsByAxis
	beta, rays reg.GPVirtual
}

const noMove = -1 << 10

func label(name string, empties int) string { return fmt.Sprint(name, empties) }

// everySquare has a 1 in each byte of a list.
func everySquare(empties int) Op { return U64(columnA >> (64 - 8*empties)) }

// node takes a list with a square in each byte. Untried has a 1 in the byte of each that may be a move.
func (s search) node(own, other vector, squares, untried reg.GPVirtual, empties int) reg.GPVirtual {
	list, passed, best := AllocLocal(8), AllocLocal(8), GP64()
	MOVQ(squares, list)
	MOVQ(U32(0), passed)

	Label(label("turn", empties))
	if empties == 2 {
		s.lastTwo(best, own, other, list)
	} else {
		s.tryEach(best, own, other, list, untried, empties)
	}
	Label(label("found", empties))
	CMPQ(passed, Imm(0))
	JEQ(LabelRef(label("done", empties)))
	NEGQ(s.beta)
	NEGQ(best)
	JMP(LabelRef(label("done", empties)))

	// After a second pass the sides are back as they were, and the game is over.
	Label(label("pass", empties))
	mover := or(own, own)
	VMOVDQA(other, own)
	VMOVDQA(mover, other)
	NEGQ(s.beta)
	if empties > 2 {
		MOVQ(everySquare(empties), untried)
	}
	XORQ(Imm(1), passed)
	JNE(LabelRef(label("turn", empties)))
	s.score(best, own, empties)
	Label(label("done", empties))
	return best
}

func (s search) flipsAt(own, other vector, square reg.GPVirtual) vector {
	offset := GP64()
	RORXQ(Imm(64-rayShift), square, offset)
	return s.flips(own, other, Mem{Base: s.rays, Index: offset, Scale: 1})
}

func byteAt(from Mem) reg.GPVirtual {
	r := GP64()
	MOVBQZX(from, r)
	return r
}

// tryEach jumps to the pass if there is no move.
func (s search) tryEach(best reg.GPVirtual, own, other vector, list Mem, untried reg.GPVirtual, empties int) {
	MOVQ(I32(noMove), best)
	TESTQ(untried, untried)
	JEQ(LabelRef(label("pass", empties)))

	Label(label("try", empties))
	current, square, rest := GP64(), GP64(), scalar(list)
	BLSIQ(untried, current)
	IMUL3Q(U32(0xff), current, current)
	PEXTQ(current, rest, square)
	flips := s.flipsAt(own, other, square)
	VPTEST(flips, flips)
	JEQ(LabelRef(label("next", empties)))

	NOTQ(current)
	PEXTQ(current, rest, rest)
	next, moved := playAVX2(own, other, unite(flips), square)
	NEGQ(s.beta)
	value := s.node(next, moved, rest, scalar(everySquare(empties-1)), empties-1)
	NEGQ(s.beta)
	NEGQ(value)
	CMPQ(value, best)
	CMOVQGT(value, best)
	TESTQ(value, value)
	JGT(LabelRef(label("found", empties)))

	Label(label("next", empties))
	BLSRQ(untried, untried)
	JNE(LabelRef(label("try", empties)))
	CMPQ(best, I32(noMove))
	JEQ(LabelRef(label("pass", empties)))
}

// lastTwo finds the flips of both squares at once, and plays an illegal move rather than branch on it.
func (s search) lastTwo(best reg.GPVirtual, own, other vector, list Mem) {
	a, b := s.flipsAt(own, other, byteAt(list)), s.flipsAt(own, other, byteAt(list.Offset(1)))
	both := or(y(VPUNPCKLQDQ, b, a), y(VPUNPCKHQDQ, b, a))
	both = or(y(VPERMQ, Imm(0x4e), both), both)
	VPTEST(both, both)
	JEQ(LabelRef(label("pass", 2)))
	for i := range 2 {
		flips, discs := GP64(), GP64()
		VPEXTRQ(Imm(uint64(i)), both.AsX(), flips)
		VMOVQ(other.AsX(), discs)
		XORQ(flips, discs)
		value := s.lastOne(discs, byteAt(list.Offset(1-i)))
		TESTQ(flips, flips)
		CMOVQEQ(constant(signed(noMove)), value)
		if i == 0 {
			MOVQ(value, best)
			TESTQ(best, best)
			JGT(LabelRef(label("found", 2)))
		} else {
			CMPQ(value, best)
			CMOVQGT(value, best)
		}
	}
}

// score is board.Board.Score.
func (s search) score(result reg.GPVirtual, own vector, empties int) {
	VMOVQ(own.AsX(), result)
	POPCNTQ(result, result)
	LEAQ(Mem{Base: result, Index: result, Scale: 1, Disp: empties - board.Squares}, result)
	won, lost := address(Mem{Base: result, Disp: empties}), address(Mem{Base: result, Disp: -empties})
	TESTQ(result, result)
	CMOVQGT(won, result)
	CMOVQLT(lost, result)
	SUBQ(s.beta, result)
}

// lastOne looks up how many discs each side would flip in the four lines through the square.
// It takes the discs of the side to move, and returns the value for the side that has moved.
func (s search) lastOne(discs, square reg.GPVirtual) reg.GPVirtual {
	both := GP64()
	lines, counts := lineTables()
	SHLQ(Imm(6), square)
	ADDQ(address(lines), square)
	base := address(counts)
	for axis := range board.Steps {
		line := GP64()
		PEXTQ(Mem{Base: square, Disp: 16 * axis}, discs, line)
		ADDQ(Mem{Base: square, Disp: 16*axis + 8}, line)
		if entry := (Mem{Base: base, Index: line, Scale: 2}); axis == 0 {
			MOVWQZX(entry, both)
		} else {
			ADDW(entry, both.As16())
		}
	}
	flips := GP64()
	MOVBQZX(both.As8(), flips)
	SHRQ(Imm(8), both)
	POPCNTQ(discs, discs)

	// The square goes to the mover if it flips, else to the opponent if that flips, else to the winner.
	taken, final := address(Mem{Base: discs, Index: flips, Scale: 1, Disp: 1}), scalar(discs)
	SUBQ(both, final)
	CMPQ(discs, Imm(32))
	ADCQ(Imm(0), both)
	CMOVQEQ(taken, final)
	TESTQ(flips, flips)
	CMOVQNE(taken, final)
	LEAQ(Mem{Base: final, Index: final, Scale: 1, Disp: -board.Squares}, final)
	ADDQ(s.beta, final)
	NEGQ(final)
	return final
}

// lineTables returns, for each square and axis, the line's other squares and its start in counts.
// By the mover's discs on those squares, counts has a byte of its flips and one of the opponent's.
func lineTables() (lines, counts Mem) {
	var lineWords, countWords []uint64
	starts, entries := map[[2]int]int{}, 0
	for i := range board.Squares * 4 {
		up, down := ray(i/4, i%4), ray(i/4, i%4+4)
		place, others := bits.OnesCount64(down), bits.OnesCount64(up|down)
		shape := [2]int{place, others}
		if _, found := starts[shape]; !found {
			starts[shape] = entries
			inRow := func(discs uint64) uint64 { return discs&(1<<place-1) | discs>>place<<(place+1) }
			for own := range uint64(1) << others {
				b := board.Board{Own: inRow(own), Other: inRow(own ^ (1<<others - 1))}
				if entries%4 == 0 {
					countWords = append(countWords, 0)
				}
				both := bits.OnesCount64(b.Flips(place)) | bits.OnesCount64(b.Passed().Flips(place))<<8
				countWords[entries/4] |= uint64(both) << (entries % 4 * 16)
				entries++
			}
		}
		lineWords = append(lineWords, up|down, uint64(starts[shape]))
	}
	return table("lines", lineWords...), table("lineFlips", countWords...)
}
