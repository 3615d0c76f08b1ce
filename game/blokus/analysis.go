package blokus

import (
	"sync"

	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/game/blokus/internal/board"
	"github.com/evallab/evallab/game/blokus/internal/simd"
)

const (
	cellCount = board.Size * board.Size
	// holds counts the pairs of the mover's level on a cell and the opponent's.
	holds = board.Levels * board.Levels
)

// analysis is what the regions and the policy read off a position, from the mover's view.
// Arrays by side start with the mover.
type analysis struct {
	surveyor simd.Surveyor
	state    state
	outlooks [2]board.Outlook
	// hold is Levels times the mover's level on each cell, plus the opponent's.
	hold bytePlane
	// open starts with the cells whose hold is not 0.
	open      [board.Stride * board.Stride]uint8
	openCount int
	view      *[board.Stride * board.Stride]uint8
	// These have a bit for each piece that is in hand, fits somewhere, and fits out of the other side's reach.
	inHand, fitting, safe [2]uint32
}

var analyses = sync.Pool{New: func() any { return new(analysis) }}

// analysisOf returns an analysis to put back in the pool. A pooled one is often up to date.
func analysisOf(p game.Position) *analysis {
	s := analyses.Get().(*analysis)
	if now := p.(*position).now(); s.view == nil || s.state.hash != now.hash || s.state != *now {
		s.state = *now
		s.read()
	}
	return s
}

func (s *analysis) read() {
	b := &s.state.board
	b.Analyse(&s.outlooks, &s.surveyor)
	for side := range 2 {
		s.inHand[side], s.fitting[side], s.safe[side] = b[(side^s.state.ply)&1].Hand.Pieces(), s.outlook(side).Fits.Pieces(), s.outlook(side).Shelter.Fits.Pieces()
	}
	s.readHolds()
	s.openCount = s.outlooks[0].AtLeast[board.Far].Or(s.outlooks[1].AtLeast[board.Far]).List(&s.open)
	tiles, turned, mirrored := b[game.First].Tiles.Or(b[game.Second].Tiles), s.state.mover(), 0
	if tiles.And(halves[turned]).Count() < tiles.And(halves[turned.Other()]).Count() {
		mirrored = 1
	}
	s.view = &views[turned][mirrored]
}

// readHolds writes each level in binary, which its nested sets make easy, and then joins the two sides'.
func (s *analysis) readHolds() {
	var digits [8][4]uint64
	for side := range 2 {
		at := &s.outlook(side).AtLeast
		odd := at[board.Far].Without(at[board.Near]).Or(at[board.Reach].Without(at[board.Live]))
		digits[4*side], digits[4*side+1], digits[4*side+2] = odd.Words(), at[board.Near].Without(at[board.Live]).Words(), at[board.Live].Words()
	}
	s.hold.setBits(&digits)
	for i := firstWord; i <= lastWord; i++ {
		const lowDigits = 15 * everyByte
		both := s.hold.word(i)
		s.hold.setWord(i, both&lowDigits*board.Levels+both>>4&lowDigits)
	}
}

func (s *analysis) openCells() []uint8 { return s.open[:s.openCount] }

func (s *analysis) outlook(side int) *board.Outlook { return &s.outlooks[(side^s.state.ply)&1] }

// level returns one side's part of a cell's hold.
func (s *analysis) level(side int, c board.Cell) int {
	if side == 0 {
		return int(s.hold[c] / board.Levels)
	}
	return int(s.hold[c] % board.Levels)
}

// strengths counts the values of strengthOf.
const strengths = 7

// strengthOf grades an anchor by the number of moves over it.
var strengthOf = func() (table [256]uint8) {
	for _, least := range [strengths - 1]int{2, 4, 8, 16, 32, 64} {
		for openings := least; openings < len(table); openings++ {
			table[openings]++
		}
	}
	return table
}()

// views numbers the cells for each mover, plain and mirrored in the diagonal through both
// starts. The second player sees the board turned half round. Of the two images, an analysis
// takes the one with more tiles above that diagonal: in halves[mover].
var views, halves = func() (views [2][2][board.Stride * board.Stride]uint8, halves [2]board.Cells) {
	const last = board.Size - 1
	for c := range board.All().Each() {
		for mover, at := range [2][2]int{{c.Column() - 1, c.Row() - 1}, {board.Size - c.Column(), board.Size - c.Row()}} {
			x, y := at[0], at[1]
			views[mover][0][c], views[mover][1][c] = uint8(y*board.Size+x), uint8((last-x)*board.Size+last-y)
			if x+y > last {
				halves[mover] = halves[mover].Or(board.Only(c))
			}
		}
	}
	return views, halves
}()
