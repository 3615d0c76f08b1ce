package search

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/game"
)

type bound uint8

const (
	noBound bound = iota
	lowerBound
	upperBound
	exact
)

// solved is the depth of a result in which every line reached the end of the game.
const solved = math.MaxUint8

// entry is what a search found about a position.
type entry struct {
	hash  uint64
	value float64
	move  game.Move
	depth uint8
	bound bound
}

func (e entry) cutsOff(depth int, alpha, beta float64) bool {
	return int(e.depth) >= depth &&
		(e.bound == exact || e.bound == lowerBound && e.value >= beta || e.bound == upperBound && e.value <= alpha)
}

// table is the transposition table. Leaves are not stored, so it can be small,
// and a new entry always replaces the old.
type table struct{ entries *[tableSize]entry }

const tableSize = 1 << 17

func newTable() table { return table{new([tableSize]entry)} }

// find returns a position's entry, or one with no bound.
func (t table) find(hash uint64) entry {
	if e := t.entries[hash%tableSize]; e.hash == hash {
		return e
	}
	return entry{}
}

func (t table) store(e entry) { t.entries[e.hash%tableSize] = e }

// Mate scores ignore the stones and shrink with each ply, so that a shorter mate is better.
// The cost of all plies together stays below one stone.
const plyCost = 1.0 / 1024

var winValue = eval.OutcomeValue(game.Outcome{Result: 1})

// Decided reports whether a value is that of a game won or lost.
func Decided(value float64) bool { return math.Abs(value) > winValue/2 }

func terminalValue(o game.Outcome, ply int) float64 {
	return (2*o.Result - 1) * (winValue - float64(ply)*plyCost)
}

// shiftMate brings a mate score some plies closer. The search counts the distance to mate
// from the root, and the transposition table from the node.
func shiftMate(value float64, plies int) float64 {
	if !Decided(value) {
		return value
	}
	return value + math.Copysign(plyCost, value)*float64(plies)
}

// PliesToEnd returns how long it takes to win or lose, if the search of a
// [game.Tactical] has found that.
func (r Result) PliesToEnd() (plies int, decided bool) {
	return int((winValue - math.Abs(r.Value)) / plyCost), Decided(r.Value)
}

// Memory is a searcher's state between searches: transposition table, history and killers.
type Memory struct {
	// Table holds the entries in use, end to end.
	Table   []byte             `json:"table"`
	History map[uint32]float32 `json:"history"`
	Killers [][2]game.Move     `json:"killers"`
}

const packedEntrySize = 8 + 8 + 4 + 1 + 1

// Memory returns a copy of what the searcher has learned.
func (s *Searcher) Memory() *Memory {
	m := &Memory{History: map[uint32]float32{}}
	for _, e := range s.table.entries {
		if e != (entry{}) {
			m.Table = binary.LittleEndian.AppendUint64(m.Table, e.hash)
			m.Table = binary.LittleEndian.AppendUint64(m.Table, math.Float64bits(e.value))
			m.Table = append(binary.LittleEndian.AppendUint32(m.Table, uint32(e.move)), e.depth, byte(e.bound))
		}
	}
	for _, slot := range s.history.used {
		m.History[slot] = s.history.scores[slot]
	}
	for i := range s.frames {
		m.Killers = append(m.Killers, s.frames[i].killers)
	}
	return m
}

// Recall restores that state in a new searcher.
func (s *Searcher) Recall(m *Memory) error {
	malformed := errors.New("a searcher's memory is malformed")
	if m == nil || len(m.Table)%packedEntrySize != 0 || len(m.Killers) != len(s.frames) {
		return malformed
	}
	for rest := m.Table; len(rest) > 0; rest = rest[packedEntrySize:] {
		s.table.store(entry{
			hash: binary.LittleEndian.Uint64(rest), value: math.Float64frombits(binary.LittleEndian.Uint64(rest[8:])),
			move: game.Move(binary.LittleEndian.Uint32(rest[16:])), depth: rest[20], bound: bound(rest[21]),
		})
	}
	for slot, score := range m.History {
		if int(slot) >= len(s.history.scores) {
			return malformed
		}
		s.history.scores[slot] = score
		s.history.used = append(s.history.used, slot)
	}
	for i, killers := range m.Killers {
		s.frames[i].killers = killers
	}
	return nil
}
