package rows

import "fmt"

// Vectors is some sparse vectors, one after another.
type Vectors struct {
	Entries []Entry
	// ends holds where each vector's entries end.
	ends []int
}

// Reset leaves no vectors, and keeps the room.
func (v *Vectors) Reset() { v.Entries, v.ends = v.Entries[:0], v.ends[:0] }

// End makes a vector of the entries that were appended since the last one.
func (v *Vectors) End() { v.ends = append(v.ends, len(v.Entries)) }

// Len counts the vectors.
func (v *Vectors) Len() int { return len(v.ends) }

// At returns a vector.
func (v *Vectors) At(i int) []Entry {
	if i == 0 {
		return v.Entries[:v.ends[0]]
	}
	return v.Entries[v.ends[i-1]:v.ends[i]]
}

// Multiply sets each row of products to what [Add] makes of a row of zeros and that row's vector.
func Multiply(products, matrix []float32, width int, v *Vectors) {
	products = products[:v.Len()*width]
	start := 0
	for _, end := range v.ends {
		if end < start || end > len(v.Entries) {
			panic(fmt.Sprintf("rows: a vector from %d to %d among %d entries", start, end, len(v.Entries)))
		}
		start = end
	}
	if check(width, len(matrix), v.Entries[:start]) {
		multiply(products, matrix, width, v)
	} else {
		clear(products)
	}
}

// multiplyEach defines the result of [Multiply].
func multiplyEach(products, matrix []float32, width int, v *Vectors) {
	clear(products)
	for i := range v.ends {
		if entries := v.At(i); len(entries) > 0 {
			add(products[i*width:][:width], matrix, entries)
		}
	}
}
