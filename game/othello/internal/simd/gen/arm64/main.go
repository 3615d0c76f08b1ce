// Command arm64 writes the NEON kernels of Othello. Run it with make generate.
//
// In rollouts, each byte of a vector is one row of a game, and all games take their turns together.
// A game with no move passes, and a finished one goes on passing until all are over.
package main

import (
	"unsafe"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/layout"
	. "github.com/evallab/evallab/internal/compute/neon"
)

var aGroup layout.Group

// Where the kernel finds things, in bytes.
const (
	groupSize  = int(unsafe.Sizeof(aGroup))
	rowsSize   = int(unsafe.Sizeof(aGroup.Own))
	ownAt      = int(unsafe.Offsetof(aGroup.Own))
	otherAt    = int(unsafe.Offsetof(aGroup.Other))
	lowAt      = int(unsafe.Offsetof(aGroup.Low))
	highAt     = int(unsafe.Offsetof(aGroup.High))
	movesAt    = int(unsafe.Offsetof(aGroup.Moves))
	placedAt   = int(unsafe.Offsetof(aGroup.Placed))
	sidewaysAt = int(unsafe.Offsetof(aGroup.Sideways))
	runsAt     = int(unsafe.Offsetof(aGroup.Runs))
)

func main() {
	finish()
	update()
	Generate()
}

// A turn is three loops over the groups, so that one group's work hides the latency of another's.
func finish() {
	Function("finishNEON", "batch", "groups")
	turns := MOV(Imm(0))
	moved := NewLabel("moved").Here()
	Repeat(MOV(Imm(2)), 1, func() { // two turns without a move end all games
		anyMove := VMOVI(0)
		eachGroup(findMoves)
		eachGroup(func(group R) { choose(group, anyMove) })
		eachGroup(play)
		turns.Set(ADD(turns, Imm(1)))
		CBNZ(Any(anyMove), moved)
	})
	Return("turns", turns)
}

func eachGroup(body func(group R)) {
	group := Param("batch")
	Repeat(Param("groups"), 1, func() {
		body(group)
		group.Advance(groupSize)
	})
}

func loadRows(from Mem) []V { return VLoadN(from, board.Size) }

func rowOf(rows Mem, row int) Mem { return rows.Plus(row * VectorBytes) }

// direction is a step to the next row, and perhaps to the next column.
type direction struct{ x, y int }

// eachDirection calls body for the six directions, three at a time.
func eachDirection(group R, body func(d direction, runs Mem)) {
	for up := range 2 {
		Interleave(3, func(i int) { body(direction{i - 1, 2*up - 1}, group.At(runsAt+(3*up+i)*rowsSize)) })
	}
}

// innerRows lists the rows in which a line in this direction can flip, in the order that it meets them.
func (d direction) innerRows() []int {
	if d.y > 0 {
		return []int{1, 2, 3, 4, 5, 6}
	}
	return []int{6, 5, 4, 3, 2, 1}
}

// shift moves a row's squares by the direction's columns.
func (d direction) shift(row V) V {
	switch d.x {
	case 1:
		return east(row)
	case -1:
		return VUSHR(B16, row, 1)
	default:
		return row
	}
}

// east adds, since Neoverse shifts on only half of its pipes.
func east(row V) V { return VADD(B16, row, row) }

// follow emits a walk from the squares in from, for as long as it stays on those of through.
// It calls reached with the squares that it gets to in each row.
func (d direction) follow(from []V, through func(row int) V, reached func(row int, squares V)) {
	var squares V
	for i, row := range d.innerRows() {
		behind := from[row-d.y]
		if i > 0 {
			behind = VORR(behind, squares)
		}
		squares = VAND(d.shift(behind), through(row))
		reached(row, squares)
	}
}

// findMoves fills in Moves, and Runs, which it finds on the way.
func findMoves(group R) {
	own, other := loadRows(group.At(ownAt)), loadRows(group.At(otherAt))

	Comment("Eastwards, a carry runs through a row of discs by itself. Westwards, it does in a mirror.")
	carry := func(own, other V) V { return VADD(B16, other, VAND(other, east(own))) }
	moves := make([]V, board.Size)
	for row := range moves {
		moves[row] = VORR(carry(own[row], other[row]), VRBIT(carry(VRBIT(own[row]), VRBIT(other[row]))))
	}

	Comment("Follow the other directions from the own discs.")
	eachDirection(group, func(d direction, runs Mem) {
		d.follow(own, func(row int) V { return other[row] }, func(row int, run V) {
			VStore(rowOf(runs, row), run)
			moves[row+d.y].Set(VORR(moves[row+d.y], d.shift(run)))
		})
	})
	for row := range moves {
		moves[row] = VBIC(moves[row], VORR(own[row], other[row]))
	}
	VStore(group.At(movesAt), moves...)
}

// play makes the move in Placed, and swaps the sides.
func play(group R) {
	Comment("Follow the runs back from the move.")
	placed, flips := loadRows(group.At(placedAt)), loadRows(group.At(sidewaysAt))
	eachDirection(group, func(d direction, runs Mem) {
		back := direction{-d.x, -d.y}
		back.follow(placed, func(row int) V { return VLoad(rowOf(runs, row)) }, func(row int, flipped V) {
			flips[row].Set(VORR(flips[row], flipped))
		})
	})
	for row := 0; row < board.Size; row += 2 {
		own, other := rowOf(group.At(ownAt), row), rowOf(group.At(otherAt), row)
		mover, next := VLoadN(own, 2), VLoadN(other, 2)
		for i := range mover {
			mover[i] = VORR(VORR(mover[i], placed[row+i]), flips[row+i])
			next[i] = VBIC(next[i], flips[row+i])
		}
		VStore(own, next...)
		VStore(other, mover...)
	}
}
