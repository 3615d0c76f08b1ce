// Package pattern reads patterns off a board: some shapes, each in every place that the board's
// symmetries give it. It also updates them with each move.
package pattern

import (
	"slices"
	"strings"

	"github.com/evallab/evallab/game/othello/internal/board"
)

// MaxInstances is the most places that the shapes of a set can have together.
const MaxInstances = 48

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

type words [MaxInstances / lanes]uint64

// Contents holds the content of each instance.
type Contents [MaxInstances]uint16

// Tables is some shapes, and what it takes to read them.
type Tables struct {
	// ByRow holds what the mover's discs in each row add to each instance.
	ByRow     [board.Size][1 << board.Size]words
	Shapes    []Shape
	Instances int
}

func newTables(definitions []definition) *Tables {
	t := new(Tables)
	for _, d := range definitions {
		places, mirror := placesOf(strings.Fields(d.squares))
		shape := Shape{First: t.Instances, End: t.Instances + len(places)}
		shape.classify(mirror)
		t.Shapes = append(t.Shapes, shape)
		for _, squares := range places {
			t.addInstance(t.Instances, squares)
			t.Instances++
		}
	}
	return t
}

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
		row, worth := &t.ByRow[square/board.Size], uint64(powerOf3(digit))<<(instance%lanes*16)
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
	r := &t.ByRow
	r1, r2, r3, r4 := &r[0][uint8(discs)], &r[1][uint8(discs>>8)], &r[2][uint8(discs>>16)], &r[3][uint8(discs>>24)]
	r5, r6, r7, r8 := &r[4][uint8(discs>>32)], &r[5][uint8(discs>>40)], &r[6][uint8(discs>>48)], &r[7][discs>>56]
	for i := range sum {
		sum[i] = r1[i] + r2[i] + r3[i] + r4[i] + r5[i] + r6[i] + r7[i] + r8[i]
	}
}
