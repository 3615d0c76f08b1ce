package arena

import (
	"github.com/evallab/evallab/game"
	"github.com/evallab/evallab/internal/compute/stream"
)

// Cut returns the first plies of a record, or all of them for 0, and whether that
// is an opening: long enough, and not the end of the game.
func Cut(record game.Record, plies int) (opening game.Record, usable bool) {
	if len(record.Moves) < plies {
		return game.Record{}, false
	}
	opening = (game.Record{Start: record.Start, Moves: record.Moves})
	if plies > 0 {
		opening.Moves = record.Moves[:plies:plies]
	}
	_, over := opening.End().Outcome()
	return opening, !over
}

// DrawBook returns up to size openings, cut from records in a random order. No two
// end in the same position or in mirror images. A longer book starts with a shorter one.
func DrawBook(records []game.Record, plies, size int, seed uint64) (book []game.Record) {
	seen := map[uint64]bool{}
	for _, i := range stream.New(seed, "book", 0).Perm(len(records)) {
		opening, usable := Cut(records[i], plies)
		if !usable {
			continue
		}
		if hash := canonicalHash(opening.End()); !seen[hash] {
			seen[hash] = true
			book = append(book, opening)
		}
		if len(book) == size {
			break
		}
	}
	return book
}
