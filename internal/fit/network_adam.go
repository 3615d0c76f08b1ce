package fit

import (
	"math"
	"sync"

	"github.com/evallab/evallab/internal/compute/strictmath"
	"github.com/evallab/evallab/internal/nn/rows"
)

const beta1, beta2, epsilon = 0.9, 0.99, 1e-3

func adamStep(alpha, decay float64) rows.Step {
	return rows.Step{Beta1: beta1, Beta2: beta2, Rate: float32(alpha), Epsilon: epsilon, Keep: float32(1 - float64(alpha*decay))}
}

// biasCorrections holds the factor of the learning rate in a row's nth update. The last
// stands for all later ones.
var biasCorrections = sync.OnceValue(func() *[501]float32 {
	var table [501]float32
	for i := range table {
		n := float64(i)
		table[i] = float32(math.Sqrt(1-strictmath.Exp(n*strictmath.Log(beta2))) / (1 - strictmath.Exp(n*strictmath.Log(beta1))))
	}
	table[len(table)-1] = 1
	return &table
})

// update takes a step on each row of a strip that the batch uses.
func (l *layer) update(strip int, step rows.Step) {
	g := gradientPool.Get().(*gradients)
	defer gradientPool.Put(g)
	l.terms.collect(g, strip)
	updates, corrections := l.updates, biasCorrections()
	for i := range g.rows {
		u := &g.rows[i]
		updates[u.Row]++
		u.Correction = corrections[min(uint32(updates[u.Row]), uint32(len(corrections)-1))]
	}
	step.TakeRows(l.parameters, g.rows, l.deltas, g.terms)
}
