// Package estimate guesses the value of an Othello endgame, to order the solver's moves. It is a
// linear model of patterns, mobility and parity. The program in fit writes its weights.
package estimate

import (
	_ "embed"
	"math/bits"
	"sync"

	"github.com/evallab/evallab/game/othello/internal/board"
	"github.com/evallab/evallab/game/othello/internal/pattern"
	"github.com/evallab/evallab/game/othello/internal/simd"
)

// Disc is what one disc of final score is worth in a value or a weight.
const Disc = 8

// weights has a signed byte for each feature: first the counts, then each shape's classes.
//
//go:embed weights.bin
var weights string

// Each of a board's counts has a weight for each value below countLimit, at even and at odd empties.
const (
	counts     = 5
	countLimit = 16
	countsSize = counts * 2 * countLimit
)

func countFeatures(b board.Board, moves uint64) (features [counts]int) {
	empty, replies := b.Empty(), b.Passed().Moves()
	lone, odd := empty&^board.Around(empty), bits.OnesCount64(empty)&1
	for i, squares := range [counts]uint64{moves, replies, lone & moves & replies, lone & moves &^ replies, lone & replies &^ moves} {
		features[i] = (2*i+odd)*countLimit + min(bits.OnesCount64(squares), countLimit-1)
	}
	return features
}

// Features returns the indices of a board's weights, and the number of all weights.
func Features(b board.Board) (features [counts + pattern.LogistelloInstances]int32, size int) {
	for i, feature := range countFeatures(b, b.Moves()) {
		features[i] = int32(feature)
	}
	var contents pattern.Contents
	tables := pattern.Logistello.Tables()
	tables.Read(b, &contents)
	size = countsSize
	for _, shape := range tables.Shapes {
		for i := shape.First; i < shape.End; i++ {
			features[counts+i] = int32(size + int(shape.Class[contents[i]]))
		}
		size += shape.Classes
	}
	return features, size
}

// model has the weights by content, which spares looking up a class.
type model struct {
	tables    *pattern.Tables
	starts    [pattern.LogistelloInstances]int
	byContent []int8
}

var load = sync.OnceValue(func() *model {
	m, first := &model{tables: pattern.Logistello.Tables()}, countsSize
	for _, shape := range m.tables.Shapes {
		for i := shape.First; i < shape.End; i++ {
			m.starts[i] = len(m.byContent)
		}
		for _, class := range shape.Class {
			m.byContent = append(m.byContent, int8(weights[first+int(class)]))
		}
		first += shape.Classes
	}
	return m
})

// Value returns the sum of the weights of a board with the given moves.
func Value(b board.Board, moves uint64) (sum int) {
	var contents pattern.Contents
	m := load()
	simd.Read(m.tables, b, &contents)
	byContent := m.byContent
	for i, start := range &m.starts {
		sum += int(byContent[start+int(contents[i])])
	}
	for _, feature := range countFeatures(b, moves) {
		sum += int(int8(weights[feature]))
	}
	return sum
}
