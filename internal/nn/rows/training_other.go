//go:build !amd64

package rows

func (s Step) takeRows(p Parameters, updates []Update, deltas []float32, terms []Entry) {
	s.takeEachRow(p, updates, deltas, terms)
}

func multiply(products, matrix []float32, width int, v *Vectors) {
	multiplyEach(products, matrix, width, v)
}

func positives(room []Entry, numbers []float32) int { return portablePositives(room, numbers) }

func positivesFixed(room []Entry, numbers []int16, unit float32) int {
	return portablePositivesFixed(room, numbers, unit)
}

func above(room []Entry, numbers []float32, bound float32) int {
	return portableAbove(room, numbers, bound, 0)
}

func highestIndex(entries []Entry) uint32 { return portableHighestIndex(entries) }

func highest(logits []float32, least float32) float32 { return portableHighest(logits, least) }

func exps(logits []float32, highest float32) { portableExps(logits, highest) }
