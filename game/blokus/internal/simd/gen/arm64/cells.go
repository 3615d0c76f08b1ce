package main

import . "github.com/evallab/evallab/internal/compute/neon"

// cells is a board.Cells in two vectors, a row to a lane. Its methods emit that type's operations.
type cells [2]V

func loadCells(from Mem) cells { return cells(VLoadN(from, 2)) }

func (a cells) store(to Mem) { VStore(to, a[:]...) }

func (a cells) and(b cells) cells     { return cells{VAND(a[0], b[0]), VAND(a[1], b[1])} }
func (a cells) or(b cells) cells      { return cells{VORR(a[0], b[0]), VORR(a[1], b[1])} }
func (a cells) without(b cells) cells { return cells{VBIC(a[0], b[0]), VBIC(a[1], b[1])} }

func (a cells) eastBy(columns V) cells {
	return cells{VUSHL(H8, a[0], columns), VUSHL(H8, a[1], columns)}
}

func (a cells) beside() cells {
	east := cells{VADD(H8, a[0], a[0]), VADD(H8, a[1], a[1])}
	return east.or(cells{VUSHR(H8, a[0], 1), VUSHR(H8, a[1], 1)})
}
