package pattern

import (
	"math/bits"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// State is a board with what an evaluation needs of it.
type State struct {
	// Balanced holds each content in balanced ternary, where the opponent's disc is the digit -1.
	// The opponent then sees its negative, so one set of contents serves both sides.
	Balanced [MaxInstances]int16
	Board    board.Board
	// Moves are the mover's, and Replies those that the opponent would have.
	Moves, Replies uint64
}

// SetBoard sets all but the contents.
func (s *State) SetBoard(b board.Board) {
	s.Board, s.Moves, s.Replies = b, b.Moves(), b.Passed().Moves()
}

// Balanced returns a content in balanced ternary.
func Balanced(content int) (balanced int) {
	for power := 1; content > 0; content, power = content/3, power*3 {
		balanced += power * [3]int{0, 1, -1}[content%3]
	}
	return balanced
}

// Offsets says where the weights of each instance's content are. It has room for the counts after them.
type Offsets [MaxInstances + MaxCounts + 2]int32

// Updater plays moves on states.
type Updater struct {
	// An instance's offset is its centre, plus its balanced content times the stride.
	Centres [MaxInstances]int32
	Stride  int32
	// A count's offset is its start, plus the count times the stride. Those that the set lacks are 0.
	CountStarts Counts
	Set         *Set
	Tables      *Tables
}

// Start computes a state afresh.
func (u *Updater) Start(s *State, b board.Board, offsets *Offsets) {
	var own, other Contents
	u.Tables.Read(board.Board{Own: b.Own}, &own)
	u.Tables.Read(board.Board{Own: b.Other}, &other)
	for i := range s.Balanced {
		s.Balanced[i] = int16(own[i]) - int16(other[i])
	}
	u.finish(s, b, offsets)
}

// Pass hands over the turn.
func (u *Updater) Pass(child, parent *State, offsets *Offsets) {
	for i, content := range parent.Balanced {
		child.Balanced[i] = -content
	}
	u.finish(child, parent.Board.Passed(), offsets)
}

// Play takes the board after a legal move. It defines what the vector kernels compute.
func (u *Updater) Play(child, parent *State, after *board.Board, offsets *Offsets) {
	square, flips := parent.Board.MoveTo(*after)
	// The new disc adds 1 to its digits, and a flipped one 2.
	added := u.Tables.ByRow[square/board.Size][1<<(square%board.Size)]
	for rest := flips; rest != 0; {
		row := bits.TrailingZeros64(rest) / board.Size
		for i, word := range &u.Tables.ByRow[row][uint8(rest>>(row*board.Size))] {
			added[i] += 2 * word
		}
		rest &^= 0xff << (row * board.Size)
	}
	for i, word := range &added {
		from, to := (*[lanes]int16)(parent.Balanced[i*lanes:]), (*[lanes]int16)(child.Balanced[i*lanes:])
		*to = [lanes]int16{-from[0] - int16(word), -from[1] - int16(word>>16), -from[2] - int16(word>>32), -from[3] - int16(word>>48)}
	}
	u.finish(child, *after, offsets)
}

// Count finds the offsets of a state's counts. It defines what the vector kernel computes.
func (u *Updater) Count(s *State, counts *Counts) {
	*counts = Counts{}
	u.Set.Count(counts, s.Board, s.Moves, s.Replies)
	for i, start := range &u.CountStarts {
		counts[i] = start + u.Stride*counts[i]
	}
}

func (u *Updater) finish(s *State, b board.Board, offsets *Offsets) {
	s.SetBoard(b)
	for i, content := range &s.Balanced {
		offsets[i] = u.Centres[i] + int32(content)*u.Stride
	}
}
