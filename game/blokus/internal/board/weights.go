package board

import "github.com/evallab/evallab/game"

// PlaneWeights gives each cell of each plane a weight. They are integers so that every kernel
// finds the same sum, in whatever order it adds.
type PlaneWeights [PlaneCount][Stride * Stride]int32

// Weights holds those of both sides. The second side's are the negatives of the first's, turned half round.
type Weights struct {
	BySide [2]PlaneWeights
	// ByColumn holds the first side's again, as signed low and high halves with a lane for each
	// row, and Total is their sum. The AVX2 kernel weighs both sides at once by them.
	ByColumn [PlaneCount][Size][2][Stride]int16
	Total    int32
}

// NewWeights takes the first side's.
func NewWeights(weightOf func(plane int, c Cell) int32) *Weights {
	w := new(Weights)
	for plane := range PlaneCount {
		for c := range All().Each() {
			weight, halves := weightOf(plane, c), &w.ByColumn[plane][c.Column()-1]
			w.BySide[game.First][plane][c], w.BySide[game.Second][plane][CellAt(Size+1-c.Column(), Size+1-c.Row())] = weight, -weight
			halves[0][c.Row()], halves[1][c.Row()] = int16(weight), int16((weight-int32(int16(weight)))>>16)
			w.Total += weight
		}
	}
	return w
}

// Weigh returns the sum of the weights of the cells in both sides' planes.
func (b *Board) Weigh(weights *Weights) (sum int32) {
	var planes Planes
	for side := range game.Side(2) {
		b.Influence(side, &planes)
		for i := range planes {
			plane := &weights.BySide[side][i]
			for c := range planes[i].Each() {
				sum += plane[c]
			}
		}
	}
	return sum
}
