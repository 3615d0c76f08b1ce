package search

import (
	"encoding/binary"
	"errors"
	"math"

	"github.com/evallab/evallab/game"
)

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

// Restore restores that state in a new searcher.
func (s *Searcher) Restore(m *Memory) error {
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
