package trunk

import (
	"math"

	"github.com/evallab/evallab/eval/grid"
)

// one is 1 in an activation or a weight.
const one = 1024

func saturate(x int32) int16 { return int16(max(math.MinInt16, min(math.MaxInt16, x))) }

func addSaturated(a, b int16) int16 { return saturate(int32(a) + int32(b)) }

// multiplyRounded returns a*b/32768, to the nearest number.
func multiplyRounded(a, b int16) int16 { return int16((int32(a)*int32(b) + 1<<14) >> 15) }

func clip(x int16) int16 { return max(0, min(maxActivation*one, x)) }

func embedFixed(board []FixedRow, places []int32, table []FixedRow, cells []uint16, planes []grid.Plane) {
	for i, cell := range cells {
		var sum FixedRow
		for plane := range planes {
			for c, w := range &table[plane*Categories+int(planes[plane][cell])] {
				sum[c] = addSaturated(sum[c], w)
			}
		}
		for c, x := range &sum {
			board[places[i]][c] = clip(x)
		}
	}
}

func filterFixed(out, board []FixedRow, places []int32, taps *[Taps]FixedRow, across, down int) {
	for i, place := range places {
		at := func(step int) *FixedRow { return &board[int(place)+step] }
		centre, west, east, north, south := at(0), at(-across), at(across), at(-down), at(down)
		northWest, northEast, southWest, southEast := at(-down-across), at(-down+across), at(down-across), at(down+across)
		for c := range Channels {
			edges, corners := west[c]+east[c]+north[c]+south[c], northWest[c]+northEast[c]+southWest[c]+southEast[c]
			sum := addSaturated(multiplyRounded(centre[c], taps[0][c]), multiplyRounded(edges, taps[1][c]))
			out[i][c] = addSaturated(sum, multiplyRounded(corners, taps[2][c]))
		}
	}
}

// mixFixed is the pointwise convolution, with the bias, the residual and the clipped ReLU.
func mixFixed(board []FixedRow, places []int32, filtered []FixedRow, p *pointwise) {
	for i, place := range places {
		var sums [Channels]int32
		for input, x := range &filtered[i] {
			for c, w := range &p.weights[input] {
				sums[c] += int32(x) * int32(w)
			}
		}
		for c, sum := range &sums {
			board[place][c] = clip(addSaturated(addSaturated(saturate((sum+1<<7)>>8), p.bias[c]), board[place][c]))
		}
	}
}

func scoreFixed(scores []CellScores, board []FixedRow, places []int32, head *[Scores]FixedRow) {
	for i, place := range places {
		for score := range head {
			sum := int32(0)
			for c, x := range &board[place] {
				sum += int32(x) * int32(head[score][c])
			}
			scores[i][score] = saturate(sum >> 10)
		}
	}
}

// drainFixed pools the cells, and leaves them 0.
func drainFixed(pooled *FixedRow, board []FixedRow, places []int32) {
	*pooled = FixedRow{}
	for _, place := range places {
		for c, x := range &board[place] {
			pooled[c] = addSaturated(pooled[c], multiplyRounded(x, poolScale*(1<<15)))
		}
		board[place] = FixedRow{}
	}
}
