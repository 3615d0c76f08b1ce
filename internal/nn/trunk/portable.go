package trunk

import "github.com/evallab/evallab/eval/grid"

// The conversions to float32 keep the compiler from fusing operations.

func (r *Row) add(other *Row) {
	for c, x := range other {
		r[c] += x
	}
}

// embed sets each cell's row to the sum of its categories' rows.
func embed(cellRows, table []Row, cells []uint16, planes []grid.Plane) {
	for i, cell := range cells {
		cellRows[i] = Row{}
		for plane := range planes {
			cellRows[i].add(&table[plane*Categories+int(planes[plane][cell])])
		}
	}
}

// scatter adds each cell's row to its categories' rows.
func scatter(cellRows, table []Row, cells []uint16, planes []grid.Plane) {
	for i, cell := range cells {
		for plane := range planes {
			table[plane*Categories+int(planes[plane][cell])].add(&cellRows[i])
		}
	}
}

func filter(out, edges, corners, board []Row, places []int32, taps *[Taps]Row, across, down int) {
	for i, place := range places {
		at := func(step int) *Row { return &board[int(place)+step] }
		centre, west, east, north, south := at(0), at(-across), at(across), at(-down), at(down)
		northWest, northEast, southWest, southEast := at(-down-across), at(-down+across), at(down-across), at(down+across)
		for c := range Channels {
			edges[i][c] = (west[c] + east[c]) + (north[c] + south[c])
			corners[i][c] = (northWest[c] + northEast[c]) + (southWest[c] + southEast[c])
			out[i][c] = float32(centre[c]*taps[0][c]) + float32(edges[i][c]*taps[1][c]) + float32(corners[i][c]*taps[2][c])
		}
	}
}

// multiply adds a product of matrices. The two steps go through the factors, which may so be transposed.
func multiply(sums []Row, factors []float32, perSum, perRow int, rows []Row) {
	for i := range sums {
		sum := &sums[i]
		for k := range rows {
			factor := factors[i*perSum+k*perRow]
			for c, w := range &rows[k] {
				sum[c] += float32(factor * w)
			}
		}
	}
}

// activate adds the residual and the bias, and applies the clipped ReLU.
func activate(sums, residual []Row, bias *Row) {
	for i := range sums {
		for c, sum := range &sums[i] {
			sums[i][c] = min(maxActivation, max(0, sum+residual[i][c]+bias[c]))
		}
	}
}

func add(deltas, others []Row) {
	for i := range deltas {
		deltas[i].add(&others[i])
	}
}

// mask clears the deltas of the activations that were clipped.
func mask(deltas, activations []Row) {
	for i := range deltas {
		for c, x := range &activations[i] {
			if x <= 0 || x >= maxActivation {
				deltas[i][c] = 0
			}
		}
	}
}

// addProducts goes over the rows of a.
func addProducts(sum *Row, a, b []Row) {
	for i := range a {
		for c, x := range &a[i] {
			sum[c] += float32(x * b[i][c])
		}
	}
}
