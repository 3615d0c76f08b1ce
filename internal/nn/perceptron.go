package nn

// Perceptron is a view of the weights of a three-layer perceptron with ReLU hidden units: for
// each input those to the hidden units, which serve all stages, and then a [PerceptronHead] for each stage.
type Perceptron struct {
	Inputs, Hidden int
	Weights        []float64
}

// PerceptronSize returns the number of weights.
func PerceptronSize(inputs, hidden, stages int) int { return inputs*hidden + stages*(2*hidden+1) }

// Row returns the weights from one input to the hidden units.
func (n Perceptron) Row(input int) []float64 { return n.Weights[input*n.Hidden:][:n.Hidden] }

// PerceptronHead is the weights that belong to one stage, in the order stored.
type PerceptronHead struct {
	Biases, Outputs []float64
	// Offset holds the output's one bias.
	Offset []float64
}

// Head returns the weights of a stage.
func (n Perceptron) Head(stage int) PerceptronHead {
	rest := n.Weights[PerceptronSize(n.Inputs, n.Hidden, stage):]
	return PerceptronHead{rest[:n.Hidden], rest[n.Hidden : 2*n.Hidden], rest[2*n.Hidden : 2*n.Hidden+1]}
}

// Forward returns the output for the features of a position in a stage, and
// leaves the hidden units' values in hidden.
func Forward[F ~Feature](n Perceptron, features []F, stage int, hidden []float64) float64 {
	head := n.Head(stage)
	copy(hidden, head.Biases)
	AddRows(hidden, n.Weights, features, stage*n.Inputs)
	output := head.Offset[0]
	for i, weight := range head.Outputs {
		hidden[i] = max(0, hidden[i])
		output += float64(weight * hidden[i])
	}
	return output
}

// AddRows adds to sum the rows of a matrix that entries name, counted from first,
// each times its value. A row is as long as sum.
func AddRows[Entry ~Feature](sum, matrix []float64, entries []Entry, first int) {
	// Eight sums at a time stay in registers, and the loads of many rows overlap.
	width, done := len(sum), 0
	for ; done+8 <= width; done += 8 {
		s := (*[8]float64)(sum[done:])
		s0, s1, s2, s3, s4, s5, s6, s7 := s[0], s[1], s[2], s[3], s[4], s[5], s[6], s[7]
		for _, e := range entries {
			at, x := (int(Feature(e).Index)-first)*width+done, float64(Feature(e).Value)
			r := (*[8]float64)(matrix[at : at+8])
			s0, s1, s2, s3 = s0+float64(x*r[0]), s1+float64(x*r[1]), s2+float64(x*r[2]), s3+float64(x*r[3])
			s4, s5, s6, s7 = s4+float64(x*r[4]), s5+float64(x*r[5]), s6+float64(x*r[6]), s7+float64(x*r[7])
		}
		*s = [8]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
	for ; done < width; done++ {
		for _, e := range entries {
			sum[done] += float64(float64(Feature(e).Value) * matrix[(int(Feature(e).Index)-first)*width+done])
		}
	}
}
