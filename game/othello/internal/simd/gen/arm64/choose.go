package main

import (
	"github.com/evallab/evallab/game/othello/internal/board"
	. "github.com/evallab/evallab/internal/compute/neon"
)

// choose draws one of Moves as board.Rollout does, and fills in Placed and Sideways.
// It sets some bit of anyMove unless every game passes.
func choose(group R, anyMove V) {
	moves := loadRows(group.At(movesAt))
	counts := make([]V, board.Size)
	for row := range counts {
		counts[row] = VCNT(moves[row])
	}
	total := sum(counts)
	anyMove.Set(VORR(anyMove, total))
	n := randomBelow(group, total)

	Comment("Find the move's row. After it, n wraps round to more than any count.")
	var chosen [4]V
	inRow := make([]V, board.Size)
	for row := range inRow {
		candidate := [...]V{moves[row], n, VLoad(rowOf(group.At(ownAt), row)), VLoad(rowOf(group.At(otherAt), row))}
		inRow[row] = VCMHI(B16, counts[row], n)
		if row < board.Size-1 {
			n = VSUB(B16, n, counts[row])
		}
		if row == 0 {
			chosen = candidate
			continue
		}
		for i := range chosen {
			VBIT(chosen[i], candidate[i], inRow[row])
		}
	}

	Comment("Find its column, and what it flips in that row.")
	move := VUSHL(B16, VMOVI(1), NthBit(chosen[0], chosen[1]))
	own, other := chosen[2], chosen[3]
	flips := VORR(flipsEast(move, own, other), VRBIT(flipsEast(VRBIT(move), VRBIT(own), VRBIT(other))))
	for row := 0; row < board.Size; row += 2 {
		VStore(rowOf(group.At(placedAt), row), VAND(move, inRow[row]), VAND(move, inRow[row+1]))
		VStore(rowOf(group.At(sidewaysAt), row), VAND(flips, inRow[row]), VAND(flips, inRow[row+1]))
	}
}

func sum(terms []V) V {
	if len(terms) == 1 {
		return terms[0]
	}
	return VADD(B16, sum(terms[:len(terms)/2]), sum(terms[len(terms)/2:]))
}

// flipsEast carries through the opponent's discs. If that ends on no own disc, the
// subtraction saturates at 0.
func flipsEast(move, own, other V) V {
	first := east(move)
	return VUQSUB(B16, VAND(VADD(B16, other, first), own), first)
}

// randomBelow is board.Random.Below, for a byte in each lane.
func randomBelow(group R, n V) V {
	Comment("Draw the number of a move.")
	multiplier, zero := VDUP(S4, MOV(Imm(board.RandomMultiplier))), VMOVI(0)
	var halves [2]V
	for h, zip := range []func(Lanes, V, V) V{VZIP1, VZIP2} {
		offset, bounds := 2*h*VectorBytes, zip(B16, n, zero)
		low, high := VLoadN(group.At(lowAt+offset), 2), VLoadN(group.At(highAt+offset), 2)
		choices := []V{VZIP1(H8, bounds, zero), VZIP2(H8, bounds, zero)}
		for i, bound := range choices {
			random := VEOR(low[i], high[i])
			choices[i] = VUZP2(S4, VUMULL(S4, random, bound), VUMULL2(S4, random, bound))
			first := VUADDW(S4, VUMULL(S4, low[i], multiplier), high[i])
			second := VUADDW2(S4, VUMULL2(S4, low[i], multiplier), high[i])
			low[i], high[i] = VUZP1(S4, first, second), VUZP2(S4, first, second)
		}
		VStore(group.At(lowAt+offset), low...)
		VStore(group.At(highAt+offset), high...)
		halves[h] = VUZP1(H8, choices[0], choices[1])
	}
	return VUZP1(B16, halves[0], halves[1])
}
