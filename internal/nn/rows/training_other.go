//go:build !amd64

package rows

func (s Step) takeRows(p Parameters, updates []Update, deltas []float32, terms []Entry) {
	s.takeEachRow(p, updates, deltas, terms)
}

func prefetch([]float32, int, []Entry) {}
