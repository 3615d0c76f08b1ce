package main

import "math"

func (g generator[R, V]) embed() {
	g.function("embedVector", []string{"cellRows[]", "table[]", "cells[]", "planes[]"}, func() {
		out, cells := g.base("cellRows"), g.base("cells")
		g.repeat(g.length("cells"), func() {
			sums := g.zeros(rowBytes)
			g.eachCategory(cells, rowShift, func(row R) {
				for i, offset := range g.offsets(rowBytes) {
					g.accumulate(sums[i], g.load(row, offset))
				}
			})
			g.storeRow(out, 0, sums)
			g.advance(out, rowBytes)
		})
	})
}

func (g generator[R, V]) scatter() {
	g.function("scatterVector", []string{"cellRows[]", "table[]", "cells[]", "planes[]"}, func() {
		in, cells := g.base("cellRows"), g.base("cells")
		g.repeat(g.length("cells"), func() {
			deltas := g.held(in, 0, rowBytes)
			g.eachCategory(cells, rowShift, func(row R) {
				for i, offset := range g.offsets(rowBytes) {
					g.store(row, offset, g.add(g.load(row, offset), deltas[i]))
				}
			})
			g.advance(in, rowBytes)
		})
	})
}

func (g generator[R, V]) filter() {
	g.function("filterVector", []string{"out[]", "edges[]", "corners[]", "board[]", "places[]", "*taps", "across", "down"}, func() {
		places, done := g.base("places"), g.constant(0)
		g.repeat(g.length("places"), func() {
			centre := g.nextPlace(g.base("board"), places, rowShift)
			sums := g.neighbours(centre, g.shifted(g.word("across"), rowShift), g.shifted(g.word("down"), rowShift), g.add)
			for _, offset := range g.offsets(rowBytes) {
				weights := g.pointer("taps")
				term := func(tap int, v V) V { return g.multiply(g.load(weights, tap*rowBytes+offset), v) }
				edges, corners := sums(offset)
				filtered := g.add(g.add(term(0, g.load(centre, offset)), term(1, edges)), term(2, corners))
				for i, slice := range []string{"out", "edges", "corners"} {
					to := g.base(slice)
					g.advanceBy(to, done)
					g.store(to, offset, []V{filtered, edges, corners}[i])
				}
			}
			g.advance(done, rowBytes)
		})
	})
}

func (g generator[R, V]) multiplyRows() {
	g.function("multiplyVector", []string{"sums[]", "factors[]", "perSum", "perRow", "rows[]"}, func() {
		out, first := g.base("sums"), g.base("factors")
		perSum, perRow := g.shifted(g.word("perSum"), 2), g.shifted(g.word("perRow"), 2)
		g.inGroups("sums", func(n int) {
			sums, factors, row := make([][]V, n), make([]R, n), g.base("rows")
			for i := range sums {
				sums[i], factors[i] = g.held(out, i*rowBytes, rowBytes), g.copyOf(first)
				g.advanceBy(first, perSum)
			}
			g.repeat(g.length("rows"), func() {
				weights := g.held(row, 0, rowBytes)
				for i := range sums {
					factor := g.broadcast(factors[i])
					for k, w := range weights {
						g.accumulate(sums[i][k], g.multiply(factor, w))
					}
					g.advanceBy(factors[i], perRow)
				}
				g.advance(row, rowBytes)
			})
			for i := range sums {
				g.storeRow(out, i*rowBytes, sums[i])
			}
			g.advance(out, n*rowBytes)
		})
	})
}

// eachVector emits a loop that replaces each vector of one slice, given that of another.
func (g generator[R, V]) eachVector(slice, other string, replace func(offset int, own, other V) V) {
	own, others := g.base(slice), g.base(other)
	g.repeat(g.length(slice), func() {
		for _, offset := range g.offsets(rowBytes) {
			g.store(own, offset, replace(offset, g.load(own, offset), g.load(others, offset)))
		}
		g.advance(own, rowBytes)
		g.advance(others, rowBytes)
	})
}

func (g generator[R, V]) activationBounds() (low, high V) {
	return g.fill(0), g.fill(math.Float32bits(maxActivation / 1024.0))
}

func (g generator[R, V]) activate() {
	g.function("activateVector", []string{"sums[]", "residual[]", "*bias"}, func() {
		bias := g.pointer("bias")
		low, high := g.activationBounds()
		g.eachVector("sums", "residual", func(offset int, sum, residual V) V {
			return g.clamp(g.add(g.add(sum, residual), g.load(bias, offset)), low, high)
		})
	})
}

func (g generator[R, V]) addRows() {
	g.function("addVector", []string{"deltas[]", "others[]"}, func() {
		g.eachVector("deltas", "others", func(_ int, delta, other V) V { return g.add(delta, other) })
	})
}

func (g generator[R, V]) mask() {
	g.function("maskVector", []string{"deltas[]", "others[]"}, func() {
		low, high := g.activationBounds()
		g.eachVector("deltas", "others", func(_ int, delta, x V) V { return g.keepBetween(delta, g.hold(x), low, high) })
	})
}

func (g generator[R, V]) addProducts() {
	g.function("addProductsVector", []string{"*sum", "a[]", "b[]"}, func() {
		out, a, b := g.pointer("sum"), g.base("a"), g.base("b")
		sums := g.held(out, 0, rowBytes)
		g.repeat(g.length("a"), func() {
			for i, offset := range g.offsets(rowBytes) {
				g.accumulate(sums[i], g.multiply(g.load(a, offset), g.load(b, offset)))
			}
			g.advance(a, rowBytes)
			g.advance(b, rowBytes)
		})
		g.storeRow(out, 0, sums)
	})
}
