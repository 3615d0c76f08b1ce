package relation

import (
	"sync"

	"github.com/evallab/evallab/game/shogi/internal/board"
	"github.com/evallab/evallab/internal/compute/kernel"
	"github.com/evallab/evallab/internal/fit/graph"
)

// pair is two items, or one twice. Its images are itself in either order, its mirror
// image, and those with the board turned and the sides exchanged, which count against.
type pair struct{ a, b place }

const images = 8

func (p place) mirrored() place {
	if p.square != board.Nowhere {
		p.square = p.square.Mirrored()
	}
	return p
}

func (p place) turned() place {
	if p.piece = p.piece.Kind().Of(p.piece.Side().Other()); p.square != board.Nowhere {
		p.square = p.square.Turned()
	}
	return p
}

// images lists those that count for the pair first.
func (p pair) images() (all [images]pair) {
	for half, p := range [2]pair{p, {p.a.turned(), p.b.turned()}} {
		a, b := p.a.mirrored(), p.b.mirrored()
		copy(all[half*images/2:], []pair{p, {p.b, p.a}, {a, b}, {b, a}})
	}
	return all
}

// lowest returns the lowest key among the images, and whether it counts for or against
// the pair. If it does both, the pair is worth nothing and the sign is 0.
func lowest(all *[images]pair, key func(pair) int) (least int, sign graph.Input) {
	same, opposite := key(all[0]), key(all[images/2])
	for i := 1; i < images/2; i++ {
		same, opposite = min(same, key(all[i])), min(opposite, key(all[images/2+i]))
	}
	switch {
	case same < opposite:
		return same, 1
	case same > opposite:
		return opposite, -1
	default:
		return same, 0
	}
}

func exactly(p pair) int { return int(p.a.item())*items + int(p.b.item()) }

func (p pair) single() bool { return p.a == p.b }

func (p pair) hasKing() bool { return p.a.piece.Kind() == board.King || p.b.piece.Kind() == board.King }

func (p pair) onBoard() bool { return p.a.square != board.Nowhere && p.b.square != board.Nowhere }

func (p pair) possible() bool {
	return p.single() || (!p.onBoard() || p.a.square != p.b.square) && (p.a.piece != p.b.piece || p.a.piece.Kind() != board.King)
}

// pairTable gives images one term.
type pairTable struct {
	terms [][items]graph.Input
	// first holds a pair for each term from firstPair on.
	first [][2]item
}

var pairTerms = sync.OnceValue(func() *pairTable {
	t := &pairTable{terms: kernel.HugePages[[items]graph.Input](items)}
	for a := range item(itemsOfSide) {
		for b := a; b < items; b++ {
			p := pair{places[a], places[b]}
			if t.terms[a][b] != 0 || !p.possible() {
				continue
			}
			all := p.images()
			if _, sign := lowest(&all, exactly); sign == 0 {
				continue
			}
			for i, image := range all {
				t.terms[image.a.item()][image.b.item()] = (firstPair + graph.Input(len(t.first))) * graph.Input(1-2*(i/(images/2)))
			}
			t.first = append(t.first, [2]item{a, b})
		}
	}
	return t
})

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
