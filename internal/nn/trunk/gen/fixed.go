package main

// twice makes 32 bits of two equal integers.
const twice = 0x10001

func (g generator[R, V]) clipFixed(v V) V {
	return g.clampFixed(v, g.fill(0), g.fill(twice*maxActivation))
}

func (g generator[R, V]) embedFixed() {
	g.function("embedFixedVector", []string{"board[]", "places[]", "table[]", "cells[]", "planes[]"}, func() {
		board, places, cells := g.base("board"), g.base("places"), g.base("cells")
		g.repeat(g.length("cells"), func() {
			sums := g.zeros(fixedBytes)
			g.eachCategory(cells, fixedShift, func(row R) {
				for i, offset := range g.offsets(fixedBytes) {
					g.accumulateFixed(sums[i], g.load(row, offset))
				}
			})
			out := g.nextPlace(board, places, fixedShift)
			for i, offset := range g.offsets(fixedBytes) {
				g.store(out, offset, g.clipFixed(sums[i]))
			}
		})
	})
}

func (g generator[R, V]) filterFixed() {
	g.function("filterFixedVector", []string{"out[]", "board[]", "places[]", "*taps", "across", "down"}, func() {
		out, places, weights := g.base("out"), g.base("places"), g.held(g.pointer("taps"), 0, taps*fixedBytes)
		g.repeat(g.length("places"), func() {
			centre := g.nextPlace(g.base("board"), places, fixedShift)
			sums := g.neighbours(centre, g.shifted(g.word("across"), fixedShift), g.shifted(g.word("down"), fixedShift), g.addFixed)
			for _, offset := range g.offsets(fixedBytes) {
				term := func(tap int, v V) V { return g.multiplyFixed(v, weights[(tap*fixedBytes+offset)/g.vectorBytes()]) }
				edges, corners := sums(offset)
				g.store(out, offset, g.addFixed(g.addFixed(term(0, g.load(centre, offset)), term(1, edges)), term(2, corners)))
			}
			g.advance(out, fixedBytes)
		})
	})
}

func (g generator[R, V]) mixFixed() {
	g.function("mixFixedVector", []string{"board[]", "places[]", "filtered[]", "*weights"}, func() {
		board, places, filtered, weights := g.base("board"), g.base("places"), g.base("filtered"), g.pointer("weights")
		g.inGroups("places", func(n int) {
			for _, products := range g.mix(filtered, weights, n) {
				cell := g.nextPlace(board, places, fixedShift)
				for i, offset := range g.offsets(fixedBytes) {
					g.store(cell, offset, g.clipFixed(g.addFixed(g.addFixed(products[i], g.load(weights, offset)), g.load(cell, offset))))
				}
			}
			g.advance(filtered, n*fixedBytes)
		})
	})
}

func (g generator[R, V]) scoreFixed() {
	g.function("scoreFixedVector", []string{"scores[]", "board[]", "places[]", "*head"}, func() {
		out, board, places, head := g.base("scores"), g.base("board"), g.base("places"), g.pointer("head")
		g.repeat(g.length("places"), func() {
			g.score(out, g.nextPlace(board, places, fixedShift), head)
			g.advance(out, 2*scores)
		})
	})
}

func (g generator[R, V]) drainFixed() {
	const poolScale = 1 << 15 / 32
	g.function("drainFixedVector", []string{"*pooled", "board[]", "places[]"}, func() {
		board, places := g.base("board"), g.base("places")
		sums, scale, zero := g.zeros(fixedBytes), g.hold(g.fill(twice*poolScale)), g.fill(0)
		g.repeat(g.length("places"), func() {
			cell := g.nextPlace(board, places, fixedShift)
			for i, offset := range g.offsets(fixedBytes) {
				g.accumulateFixed(sums[i], g.multiplyFixed(g.load(cell, offset), scale))
				g.store(cell, offset, zero)
			}
		})
		g.storeRow(g.pointer("pooled"), 0, sums)
	})
}
