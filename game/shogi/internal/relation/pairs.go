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
