package stats

// Point returns an estimate with no interval.
func Point(x float64) Estimate { return Mean([]float64{x}) }

// MeanOf is [Mean] for a value of each item.
func MeanOf[T any](items []T, value func(T) float64) Estimate {
	values := make([]float64, len(items))
	for i, item := range items {
		values[i] = value(item)
	}
	return Mean(values)
}
