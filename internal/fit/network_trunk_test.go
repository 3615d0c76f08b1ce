package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/evallab/evallab/eval"
	"github.com/evallab/evallab/eval/grid"
	"github.com/evallab/evallab/game"
)

// plainTrunk is its forward pass in float64, straight from docs/models.md. It has nothing to give for a network without one.
func plainTrunk(m *eval.Model, p game.Position) (pooled []float64, scores map[uint16][4]float64) {
	if m.Network.Blocks == 0 {
		return nil, nil
	}
	describer := m.Features.(grid.Describer)
	shape := describer.GridShape()
	d := grid.Description{Planes: make([]grid.Plane, shape.Planes)}
	describer.DescribeGrid(&d, p)
	rest := m.Weights[len(m.Weights)-32*(256*shape.Planes+36*m.Network.Blocks+4):]
	row := func(i int) []float64 { return rest[32*i:][:32] }
	clip := func(x []float64) []float64 {
		for i := range x {
			x[i] = math.Min(8191.0/1024, math.Max(0, x[i]))
		}
		return x
	}

	type point struct{ x, y int }
	pointOf := func(cell uint16) point { return point{int(cell) % shape.Width, int(cell) / shape.Width} }
	x := map[point][]float64{}
	for _, cell := range d.Cells {
		sum := make([]float64, 32)
		for plane := range d.Planes {
			floats.Add(sum, row(256*plane+int(d.Planes[plane][cell])))
		}
		x[pointOf(cell)] = clip(sum)
	}
	rest = rest[32*256*shape.Planes:]
	for block := range m.Network.Blocks {
		next := map[point][]float64{}
		for c, own := range x {
			filtered := make([]float64, 32)
			for i := range 9 {
				dx, dy := i%3-1, i/3-1
				for channel, value := range x[point{c.x + dx*(1+block%2), c.y + dy*(1+block%2)}] {
					filtered[channel] += value * row(dx*dx + dy*dy)[channel]
				}
			}
			sum := floats.AddTo(make([]float64, 32), own, row(35))
			for channel, value := range filtered {
				floats.AddScaled(sum, value, row(3+channel))
			}
			next[c] = clip(sum)
		}
		x, rest = next, rest[32*36:]
	}
	pooled, scores = make([]float64, 32), map[uint16][4]float64{}
	for _, cell := range d.Cells {
		own := x[pointOf(cell)]
		floats.AddScaled(pooled, 1.0/32, own)
		scores[cell] = [4]float64{floats.Dot(own, row(0)), floats.Dot(own, row(1)), floats.Dot(own, row(2)), floats.Dot(own, row(3))}
	}
	return pooled, scores
}

func plainOwnershipLoss(m *eval.Model, p, end game.Position) (sum float64) {
	_, scores := plainTrunk(m, p)
	for cell, own := range scores {
		target := 0.0
		if side, owned := m.Features.(grid.Owners).Owner(end, cell); owned {
			target = map[bool]float64{true: 1, false: -1}[side == p.Mover()]
		}
		sum += (own[3] - target) * (own[3] - target) / 2
	}
	return sum
}
