package neon

// These are sequences of instructions that several kernels need.

// Any returns a number that is zero only if all of v is.
func Any(v V) R { return VUMOV(D2, VUMAXP(S4, v, v), 0) }

// PrefixSums returns in each lane the sum of a's lanes up to and including that one.
func PrefixSums(l Lanes, a V) V {
	zero := VMOVI(0)
	for bytes := 1 << l; bytes < VectorBytes; bytes *= 2 {
		a = VADD(l, a, VEXT(zero, a, VectorBytes-bytes))
	}
	return a
}

// NthBit returns, for each byte of sets, the position of the set bit that has n others below it.
func NthBit(sets, n V) V {
	// A binary search for the shortest shift to the left that keeps at most n bits.
	shift := VMOVI(8)
	for step := 4; step > 0; step /= 2 {
		shorter := VSUB(B16, shift, VMOVI(step))
		VBIT(shift, shorter, VCMHS(B16, n, VCNT(VUSHL(B16, sets, shorter))))
	}
	return VSUB(B16, VMOVI(8), shift)
}
