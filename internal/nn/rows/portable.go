package rows

import "math"

// The conversions to float32 keep the compiler from fusing operations.

func portableAdd(sum, matrix []float32, entries []Entry) {
	for _, e := range entries {
		for i, w := range matrix[int(e.Index)*len(sum):][:len(sum)] {
			sum[i] += float32(w * e.Value)
		}
	}
}

func portableAddFixed(sum, matrix []int16, entries []Entry) {
	const one = 1 << 15
	for _, e := range entries {
		row := matrix[int(e.Index)*len(sum):][:len(sum)]
		value := int32(e.Value * one)
		whole, fraction := int16(value>>15), value&(one-1)
		if value == one { // as most features are
			for i, w := range row {
				sum[i] = saturate(int32(sum[i]) + int32(w))
			}
			continue
		}
		for i, w := range row {
			sum[i] = saturate(int32(sum[i]) + int32(w*whole+int16((int32(w)*fraction+one/2)>>15)))
		}
	}
}

// saturate branches, which costs less than min and max where sums seldom overflow.
func saturate(sum int32) int16 {
	if sum != int32(int16(sum)) {
		return int16(sum>>31) ^ math.MaxInt16
	}
	return int16(sum)
}

// portableDot adds in the order of a vector of 16 lanes that is then folded in halves.
func portableDot(products, vector, matrix []float32, entries []Entry) {
	for k, e := range entries {
		var lanes [16]float32
		for i, w := range matrix[int(e.Index)*len(vector):][:len(vector)] {
			lanes[i%len(lanes)] += float32(w * vector[i])
		}
		for half := len(lanes) / 2; half > 0; half /= 2 {
			for i := range half {
				lanes[i] += lanes[i+half]
			}
		}
		products[k] = lanes[0]
	}
}

func portableStep(weights, means, squares, gradient []float32, constants *[8]float32) {
	beta1, rest1, beta2, rest2 := constants[0], constants[1], constants[2], constants[3]
	rate, epsilon, keep, floor := constants[4], constants[5], constants[6], constants[7]
	for i, g := range gradient {
		g += floor
		means[i] = float32(means[i]*beta1) + float32(g*rest1)
		squares[i] = float32(squares[i]*beta2) + float32(float32(g*g)*rest2)
		weights[i] = float32(weights[i]*keep) - float32(means[i]*rate)/(float32(math.Sqrt(float64(squares[i])))+epsilon)
	}
	clear(gradient)
}
