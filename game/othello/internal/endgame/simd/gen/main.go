// Command gen writes the amd64 kernels of the Othello solver. Run it with make generate.
// The prototypes are declared by hand, and go vet checks that the two agree.
package main

import (
	"fmt"
	"strings"

	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"

	"github.com/evallab/evallab/game/othello/internal/board"
)

func main() {
	lastFive("lastFiveAVX2", flipsAVX2)
	lastFive("lastFiveAVX512", flipsAVX512)
	expandAVX2()
	expandAVX512()
	prefetch()
	Generate()
}

func prefetch() {
	TEXT("Prefetch", NOSPLIT, "func(line *byte)")
	PREFETCHT0(Mem{Base: scalar(argument("line"))})
	RET()
}

type vector = reg.VecVirtual

// y and z emit an instruction into a new vector of 256 or 512 bits, and return that.
func y(instruction func(...Op), operands ...Op) vector { return into(YMM(), instruction, operands) }
func z(instruction func(...Op), operands ...Op) vector { return into(ZMM(), instruction, operands) }

// k does so into a new mask.
func k(instruction func(...Op), operands ...Op) reg.OpmaskVirtual {
	return into(K(), instruction, operands)
}

func into[R Op](result R, instruction func(...Op), operands []Op) R {
	instruction(append(operands, result)...)
	return result
}

// scalar returns a new register that holds a value.
func scalar(value Op) reg.GPVirtual {
	r := GP64()
	MOVQ(value, r)
	return r
}

func address(of Mem) reg.GPVirtual {
	r := GP64()
	LEAQ(of, r)
	return r
}

var defined = map[string]Mem{}

// table returns read-only data, which it defines once.
func table(name string, words ...uint64) Mem {
	if _, found := defined[name]; !found {
		defined[name] = GLOBL(name, RODATA|NOPTR)
		for i, word := range words {
			DATA(8*i, U64(word))
		}
	}
	return defined[name]
}

// constant returns read-only data that is named after its words.
func constant(words ...uint64) Mem {
	name := "words_" + strings.ReplaceAll(strings.Trim(fmt.Sprintf("%x", words), "[]"), " ", "_")
	return table(name, words...)
}

func signed(n int) uint64 { return uint64(n) }

// ray returns the squares from a square to the rim. Directions 0 to 3 go up by board.Steps, and 4 to 7 down.
func ray(square, direction int) (squares uint64) {
	sign := 1 - direction/4*2
	dx, dy := sign*[]int{1, -1, 0, 1}[direction%4], sign*[]int{0, 1, 1, 1}[direction%4]
	column, row := square%board.Size+dx, square/board.Size+dy
	for ; min(column, row) >= 0 && max(column, row) < board.Size; column, row = column+dx, row+dy {
		squares |= 1 << (row*board.Size + column)
	}
	return squares
}

// A square's rays take 1<<rayShift bytes.
const rayShift = 6

func rays() Mem {
	var words []uint64
	for i := range board.Squares * 8 {
		words = append(words, ray(i/8, i%8))
	}
	return table("rays", words...)
}

const (
	columnA = 0x0101010101010101
	columnH = columnA << 7
)

// around is board.Around.
func around(squares reg.Register) reg.GPVirtual {
	east, west := scalar(constant(^uint64(columnH))), scalar(constant(^uint64(columnA)))
	ANDQ(squares, east)
	ANDQ(squares, west)
	SHRQ(Imm(1), west)
	ADDQ(east, east)
	ORQ(east, west)
	up := scalar(west)
	ORQ(squares, up)
	down := scalar(up)
	SHLQ(Imm(board.Size), up)
	SHRQ(Imm(board.Size), down)
	ORQ(up, west)
	ORQ(down, west)
	return west
}

// emptyOf is board.Board.Empty.
func emptyOf(own, other Op) reg.GPVirtual {
	empty := scalar(own)
	ORQ(other, empty)
	NOTQ(empty)
	return empty
}

func argument(name string) Mem {
	resolved, err := Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	return resolved.Addr
}
