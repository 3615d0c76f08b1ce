package report

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// roundTicks puts about six labelled ticks on multiples of 1, 2 or 5 times a
// power of ten. The plot package's own often leaves an axis with only two.
type roundTicks struct {
	// leastStep is 1 for an axis of whole numbers.
	leastStep float64
}

func (r roundTicks) Ticks(lowest, highest float64) (ticks []plot.Tick) {
	const maxTicks = 7
	rough := max((highest-lowest)/maxTicks, r.leastStep, 1e-9)
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if factor*step >= rough {
			step *= factor
			break
		}
	}
	decimals := max(0, int(-math.Floor(math.Log10(step))))
	for n := int64(math.Ceil(lowest / step)); float64(n)*step <= highest+step*1e-9 && len(ticks) <= maxTicks; n++ {
		value := float64(n) * step
		ticks = append(ticks, plot.Tick{Value: min(value, highest), Label: strconv.FormatFloat(value, 'f', decimals, 64)})
	}
	return ticks
}

// namedTicks labels the positions 0, 1, 2 and so on.
func namedTicks(names []string) plot.ConstantTicks {
	ticks := make(plot.ConstantTicks, len(names))
	for i, name := range names {
		ticks[i] = plot.Tick{Value: float64(i), Label: name}
	}
	return ticks
}
