package relation

import (
	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/fit/graph"
)

// plane is a group of weights. It covers the terms from first up to end with a weight
// each, or else some pairs, with a weight for each key that they have.
type plane struct {
	name       string
	first, end graph.Input
	covers     func(pair) bool
	key        func(pair) int
}

func withKing(p pair) bool { return !p.single() && p.hasKing() }

func withoutKing(p pair) bool { return !p.single() && !p.hasKing() }

// byOffset is the two pieces, and how they stand to each other.
func byOffset(p pair) int {
	a, b := p.a.square, p.b.square
	return ((int(p.a.piece)*32+int(p.b.piece))*17+a.File()-b.File()+8)*17 + a.Rank() - b.Rank() + 8
}

// byRanks is the two pieces, their ranks, and the files between them. A hand is a rank
// of its own, whatever it holds.
func byRanks(p pair) int {
	key, files := 0, 0
	for _, one := range [2]place{p.a, p.b} {
		rank := one.square.Rank()
		if one.square == board.Nowhere {
			rank = board.Width
		}
		key = (key*32+int(one.piece))*(board.Width+1) + rank
	}
	if p.onBoard() {
		files = max(p.a.square.File()-p.b.square.File(), p.b.square.File()-p.a.square.File())
	}
	return key*board.Width + files
}

// materialPlane has a weight for each of the [Valued] kinds.
const materialPlane = "material"

// Valued lists the kinds that have a value, in the order of their weights.
var Valued = []board.Kind{
	board.Pawn, board.Lance, board.Knight, board.Silver, board.Gold, board.Bishop, board.Rook,
	board.PromotedPawn, board.PromotedLance, board.PromotedKnight, board.PromotedSilver, board.Horse, board.Dragon,
}

var planes = []plane{
	{name: materialPlane},
	{name: "square", covers: pair.single, key: exactly},
	{name: "king_piece", covers: withKing, key: exactly},
	{name: "king_offset", covers: func(p pair) bool { return withKing(p) && p.onBoard() }, key: byOffset},
	{name: "pair", covers: withoutKing, key: exactly},
	{name: "pair_offset", covers: func(p pair) bool { return withoutKing(p) && p.onBoard() }, key: byOffset},
	{name: "ranks", covers: func(p pair) bool { return !p.single() }, key: byRanks},
	{name: "mobility", first: mobilityTerms, end: threatTerms},
	{name: "threats", first: threatTerms, end: ringTerms},
	{name: "king_zone", first: ringTerms, end: firstPair},
}

// Planes names the planes.
func Planes() (names []string) {
	for _, p := range planes {
		names = append(names, p.name)
	}
	return names
}
