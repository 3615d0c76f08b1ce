package strictmath

import "math"

// Sum adds in eight lanes, and halves them as the values run out.
func Sum(values []float64) float64 {
	var lanes [8]float64
	add := func(width int) {
		for ; len(values) >= width; values = values[width:] {
			for i, x := range values[:width] {
				lanes[i] += x
			}
		}
	}
	add(8)
	lanes[0], lanes[1], lanes[2], lanes[3] = lanes[0]+lanes[6], lanes[1]+lanes[7], lanes[2]+lanes[4], lanes[3]+lanes[5]
	add(4)
	lanes[0], lanes[1] = lanes[0]+lanes[2], lanes[1]+lanes[3]
	add(2)
	lanes[0] += lanes[1]
	add(1)
	return lanes[0]
}

// Norm returns the Euclidean length of a finite vector. It scales by the largest entry so far, and cannot overflow early.
func Norm(vector []float64) float64 {
	scale, squares := 0.0, 1.0
	for _, x := range vector {
		scale, squares = addSquare(scale, squares, math.Abs(x))
	}
	return scale * math.Sqrt(squares)
}

// Distance returns the [Norm] of a difference.
func Distance(a, b []float64) float64 {
	scale, squares := 0.0, 1.0
	for i, x := range a {
		scale, squares = addSquare(scale, squares, math.Abs(x-b[i]))
	}
	return scale * math.Sqrt(squares)
}

// Hypot returns the [Norm] of two numbers.
func Hypot(x, y float64) float64 { return float64(Norm([]float64{x, y})) }

// addSquare adds to a sum of squares that is kept as a multiple of the square of a scale.
func addSquare(scale, squares, size float64) (newScale, newSquares float64) {
	switch {
	case size == 0:
		return scale, squares
	case size > scale:
		ratio := scale / size
		return size, float64(squares*ratio*ratio) + 1
	default:
		ratio := size / scale
		return scale, squares + float64(ratio*ratio)
	}
}

// portableDot adds in four lanes, and puts what is left over into the first.
func portableDot(a, b []float64) float64 {
	var lane0, lane1, lane2, lane3 float64
	for b = b[:len(a)]; len(a) >= 4; a, b = a[4:], b[4:] {
		lane0 += float64(a[0] * b[0])
		lane1 += float64(a[1] * b[1])
		lane2 += float64(a[2] * b[2])
		lane3 += float64(a[3] * b[3])
	}
	for i, x := range a {
		lane0 += float64(x * b[i])
	}
	return (lane0 + lane2) + (lane1 + lane3)
}

func portableAddScaledTo(sum, a []float64, factor float64, b []float64) {
	sum, a = sum[:len(b)], a[:len(b)]
	for i, x := range b {
		sum[i] = a[i] + float64(factor*x)
	}
}
