package tactical

import (
	"math"
	"math/bits"

	"github.com/evallab/evallab/game"
)

// plain is a [Position] for any [game.Tactical]. It numbers moves as it first meets them.
type plain struct {
	position game.Position
	tactical game.Tactical
	evaluate func(game.Position) Score
	root     uint64
	codes    map[game.Move]uint16
	byCode   []game.Move
	listed   []game.Move
}

// Plain returns a position that works through the usual contracts. One search can tell at least
// 32,767 different moves apart, and leaves out any beyond those.
func Plain(evaluate func(game.Position) Score) Position {
	return &plain{evaluate: evaluate, codes: map[game.Move]uint16{}, byCode: []game.Move{game.Pass}}
}

func (p *plain) Reset(at game.Position) Node {
	// A stale code in the transposition table is harmless, since Find checks it.
	if len(p.byCode) > math.MaxInt16 && at.Hash() != p.root {
		p.byCode = p.byCode[:1]
		clear(p.codes)
	}
	p.position, p.root = at.Clone(), at.Hash()
	p.tactical = p.position.(game.Tactical)
	return p.node()
}

func (p *plain) node() Node {
	n := Node{Hash: p.position.Hash(), InCheck: p.tactical.InCheck()}
	if outcome, over := p.position.Outcome(); over {
		n.Verdict = VerdictOf(outcome)
	} else if outcome, repeated := p.tactical.Repetition(); repeated {
		n.Verdict = VerdictOf(outcome)
	}
	return n
}

func (p *plain) Play(m Move, _ bool) Node {
	p.position.Play(p.Export(m))
	return p.node()
}

func (p *plain) SkipTurn() Node {
	p.tactical.SkipTurn()
	return p.node()
}

func (p *plain) Undo()                   { p.position.Undo() }
func (p *plain) Evaluate() Score         { return p.evaluate(p.position) }
func (*plain) HashAfter(Move) uint64     { return 0 }
func (*plain) WinningMove() Move         { return 0 }
func (p *plain) Checks(m Move) bool      { return p.tactical.Checks(p.Export(m)) }
func (p *plain) Gain(m Move) int         { return p.tactical.Gain(p.Export(m)) }
func (p *plain) Export(m Move) game.Move { return p.byCode[m.Code()] }

func (p *plain) ExchangeReaches(m Move, threshold int) bool {
	return p.tactical.Exchange(p.Export(m)) >= threshold
}

func (p *plain) AppendGains(moves []Candidate) []Candidate {
	if p.tactical.InCheck() {
		p.listed = p.position.AppendMoves(p.listed[:0])
	} else {
		p.listed = p.tactical.AppendGains(p.listed[:0])
	}
	for _, m := range p.listed {
		if move := p.Import(m); !move.Quiet() {
			moves = append(moves, Candidate{move, int32(p.tactical.Gain(m))})
		}
	}
	return moves
}

func (p *plain) AppendQuiets(moves []Candidate, onlyChecks bool) []Candidate {
	p.listed = p.position.AppendMoves(p.listed[:0])
	for _, m := range p.listed {
		if c := (Candidate{Move: p.Import(m)}); c.Move != 0 && c.Move.Quiet() {
			if p.tactical.Checks(m) {
				c.Rank = 1
			} else if onlyChecks {
				continue
			}
			moves = append(moves, c)
		}
	}
	return moves
}

func (p *plain) Find(code uint16) Move {
	if code == 0 || int(code) >= len(p.byCode) || !p.position.Legal(p.byCode[code]) {
		return 0
	}
	return p.Import(p.byCode[code])
}

func (p *plain) Import(m game.Move) Move {
	code, known := p.codes[m]
	if !known {
		if len(p.byCode) > math.MaxUint16 {
			return 0
		}
		code = uint16(len(p.byCode))
		p.codes[m], p.byCode = code, append(p.byCode, m)
	}
	arrival := 1 + (2*int(code)+int(p.position.Mover()))%(Arrivals-2)
	return NewMove(code, arrival, min(Victims-1, bits.Len(uint(max(0, p.tactical.Gain(m))))))
}
