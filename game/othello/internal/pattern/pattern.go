// Package pattern reads the 46 patterns of Buro's Logistello off a board: 11
// shapes, each in every place that the board's symmetries give it.
package pattern

import (
	"slices"
	"strings"
	"sync"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// Instances is the number of places that all the shapes have together.
const Instances = 46

// Names and squares of the shapes. Their order and that of their squares is part
// of the model file.
var definitions = [...]struct{ name, squares string }{
	{"line2", "a2 b2 c2 d2 e2 f2 g2 h2"},
	{"line3", "a3 b3 c3 d3 e3 f3 g3 h3"},
	{"line4", "a4 b4 c4 d4 e4 f4 g4 h4"},
	{"diagonal4", "d1 c2 b3 a4"},
	{"diagonal5", "e1 d2 c3 b4 a5"},
	{"diagonal6", "f1 e2 d3 c4 b5 a6"},
	{"diagonal7", "g1 f2 e3 d4 c5 b6 a7"},
	{"diagonal8", "h1 g2 f3 e4 d5 c6 b7 a8"},
	{"edge_2x", "b2 a1 b1 c1 d1 e1 f1 g1 h1 g2"},
	{"corner_3x3", "a1 b1 c1 a2 b2 c2 a3 b3 c3"},
	{"corner_2x5", "a1 b1 c1 d1 e1 a2 b2 c2 d2 e2"},
}

// Names lists the shapes.
func Names() (names []string) {
	for _, d := range definitions {
		names = append(names, d.name)
	}
	return names
}

// Shape is a group of squares whose content has a weight.
//
// A content is numbered in base 3, the first square being the lowest digit: 0 is
// empty, 1 the mover's disc and 2 the opponent's.
type Shape struct {
	// The shape's instances are those from First up to End.
	First, End int
	// Class numbers the contents from 0 to Classes-1, giving mirror images one number.
	Class   []uint16
	Classes int
}

// lanes is the number of instances whose contents share a word, so that one
// addition serves them all.
const lanes = 4

type words [(Instances + lanes - 1) / lanes]uint64

// Contents holds the content of each instance.
type Contents [len(words{}) * lanes]uint16

// Tables is the shapes, and what it takes to read them.
type Tables struct {
	Shapes [len(definitions)]Shape
	// byRow holds what the mover's discs in each row add to each instance.
	byRow [board.Size][1 << board.Size]words
}

// Get returns the tables, which it builds on first use.
var Get = sync.OnceValue(func() *Tables {
	t, next := new(Tables), 0
	for i, d := range definitions {
		places, mirror := placesOf(strings.Fields(d.squares))
		t.Shapes[i] = Shape{First: next, End: next + len(places)}
		t.Shapes[i].classify(mirror)
		for _, squares := range places {
			t.addInstance(next, squares)
			next++
		}
	}
	return t
})

// placesOf returns a shape's distinct images under the eight symmetries, and
// where its own symmetry, if it has one, takes each of its squares.
func placesOf(names []string) (places [][]int, mirror []int) {
	for symmetry := range 8 {
		var image []int
		for _, name := range names {
			x, y := int(name[0]-'a'), int(name[1]-'1')
			if symmetry&4 != 0 {
				x, y = y, x
			}
			image = append(image, (y^symmetry>>1&1*7)*board.Size+(x^symmetry&1*7))
		}
		covered := slices.Sorted(slices.Values(image))
		same := slices.IndexFunc(places, func(p []int) bool { return slices.Equal(slices.Sorted(slices.Values(p)), covered) })
		if same < 0 {
			places = append(places, image)
		}
		if symmetry == 0 || same == 0 && !slices.Equal(image, places[0]) {
			mirror = nil
			for _, square := range image {
				mirror = append(mirror, slices.Index(places[0], square))
			}
		}
	}
	return places, mirror
}

func powerOf3(exponent int) int {
	power := 1
	for range exponent {
		power *= 3
	}
	return power
}

func (s *Shape) classify(mirror []int) {
	s.Class = make([]uint16, powerOf3(len(mirror)))
	for content := range s.Class {
		image, rest := 0, content
		for _, to := range mirror {
			image, rest = image+rest%3*powerOf3(to), rest/3
		}
		if image < content {
			s.Class[content] = s.Class[image]
		} else {
			s.Class[content] = uint16(s.Classes)
			s.Classes++
		}
	}
}

func (t *Tables) addInstance(instance int, squares []int) {
	for digit, square := range squares {
		row, worth := &t.byRow[square/board.Size], uint64(powerOf3(digit))<<(instance%lanes*16)
		for discs := range row {
			row[discs][instance/lanes] += uint64(discs>>(square%board.Size)&1) * worth
		}
	}
}

// Read finds the content of every instance.
func (t *Tables) Read(b board.Board, c *Contents) {
	var own, other words
	t.addUp(b.Own, &own)
	t.addUp(b.Other, &other)
	for i := range own {
		word := own[i] + 2*other[i]
		*(*[lanes]uint16)(c[i*lanes:]) = [lanes]uint16{uint16(word), uint16(word >> 16), uint16(word >> 32), uint16(word >> 48)}
	}
}

func (t *Tables) addUp(discs uint64, sum *words) {
	r := &t.byRow
	r1, r2, r3, r4 := &r[0][uint8(discs)], &r[1][uint8(discs>>8)], &r[2][uint8(discs>>16)], &r[3][uint8(discs>>24)]
	r5, r6, r7, r8 := &r[4][uint8(discs>>32)], &r[5][uint8(discs>>40)], &r[6][uint8(discs>>48)], &r[7][discs>>56]
	for i := range sum {
		sum[i] = r1[i] + r2[i] + r3[i] + r4[i] + r5[i] + r6[i] + r7[i] + r8[i]
	}
}
