package nnue

// Gate takes a gradient back through the clipping of the accumulators: it clears the entries
// whose activation is at a bound. It also gives the activations as floats.
func (a *Activations) Gate(gradient, inputs *[Inputs]float32) { gate(gradient, inputs, &a.Input) }

// Round sets a row to the nearest integers, the even one on a tie, or to the nearest bound.
// No number may be 2^31 or more in size.
func (a *Accumulator) Round(from *[Width]float32) { round(a, from) }
