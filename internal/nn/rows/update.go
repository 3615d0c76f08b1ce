package rows

import "fmt"

//go:generate go run -C gen . -training -out ../training_amd64.s

// Parameters is a matrix of weights, with Adam's two moments for each.
type Parameters struct {
	Weights, Means, Squares []float32
	// Width is the length of a row.
	Width int
}

// Update names a row that is to take a step.
type Update struct {
	Row int32
	// Terms counts those of the row's gradient, and is at least 1.
	Terms int32
	// Correction multiplies the learning rate.
	Correction float32
}

// TakeRows is [Add] and then [Step.Take] for many rows, with no gradient in memory. Each
// update takes its share of the terms in turn, and they pick rows of deltas.
func (s Step) TakeRows(p Parameters, updates []Update, deltas []float32, terms []Entry) {
	highest, fewest, total := uint32(0), int32(1), 0
	for _, u := range updates {
		highest, fewest, total = max(highest, uint32(u.Row)), min(fewest, u.Terms), total+int(u.Terms)
	}
	if fewest < 1 || total != len(terms) {
		panic(fmt.Sprintf("rows: %d updates do not share out %d terms", len(updates), len(terms)))
	}
	check(p.Width, min(len(p.Weights), len(p.Means), len(p.Squares)), []Entry{{Index: int32(highest)}})
	if check(p.Width, len(deltas), terms) {
		s.takeRows(p, updates, deltas, terms)
	}
}

// takeEachRow defines the result of [Step.TakeRows].
func (s Step) takeEachRow(p Parameters, updates []Update, deltas []float32, terms []Entry) {
	gradient := make([]float32, p.Width)
	for _, u := range updates {
		add(gradient, deltas, terms[:u.Terms])
		terms = terms[u.Terms:]
		own, first := s, int(u.Row)*p.Width
		own.Rate *= u.Correction
		own.Take(p.Weights[first:], p.Means[first:], p.Squares[first:], gradient)
	}
}
