package neon

import "fmt"

// To add an instruction, give its form in forms.go the opcode with all registers and the size at 0.

// Integer instructions with two operands. A comparison sets all bits of the lanes where it holds.
var (
	VADD      = lanewise("add", 0x4e208400)
	VSUB      = lanewise("sub", 0x6e208400)
	VSQADD    = lanewise("sqadd", 0x4e200c00)
	VUQSUB    = lanewise("uqsub", 0x6e202c00)
	VSQRDMULH = lanewise("sqrdmulh", 0x6e20b400)
	VSMAX     = lanewise("smax", 0x4e206400)
	VSMIN     = lanewise("smin", 0x4e206c00)
	VUSHL     = lanewise("ushl", 0x6e204400) // by signed counts, so also to the right
	VCMHI     = lanewise("cmhi", 0x6e203400)
	VCMHS     = lanewise("cmhs", 0x6e203c00)
	VCMTST    = lanewise("cmtst", 0x4e208c00)
	VADDP     = lanewise("addp", 0x4e20bc00)
	VUMAXP    = lanewise("umaxp", 0x6e20a400)
	VUZP1     = lanewise("uzp1", 0x4e001800)
	VUZP2     = lanewise("uzp2", 0x4e005800)
	VZIP1     = lanewise("zip1", 0x4e003800)
	VZIP2     = lanewise("zip2", 0x4e007800)
)

// Integer instructions with one operand. VCNT and VRBIT work on bytes.
var (
	VNEG  = unary("neg", 0x6e20b800)
	VCNT  = unaryOn(B16, "cnt", 0x4e205800)
	VRBIT = unaryOn(B16, "rbit", 0x6e605800)
	VUSHR = shiftRight("ushr", 0x6f000400)
	VSSHR = shiftRight("sshr", 0x4f000400)
)

// Logic. VBIC is a &^ b.
var (
	VAND = binaryOn(B16, "and", 0x4e201c00)
	VBIC = binaryOn(B16, "bic", 0x4e601c00)
	VORR = binaryOn(B16, "orr", 0x4ea01c00)
	VEOR = binaryOn(B16, "eor", 0x6e201c00)
)

// Instructions on four float32s. The fused ones are left out, since they round differently.
var (
	VFADD  = binaryOn(S4, "fadd", 0x4e20d400)
	VFSUB  = binaryOn(S4, "fsub", 0x4ea0d400)
	VFMUL  = binaryOn(S4, "fmul", 0x6e20dc00)
	VFDIV  = binaryOn(S4, "fdiv", 0x6e20fc00)
	VFADDP = binaryOn(S4, "faddp", 0x6e20d400)
	VFSQRT = unaryOn(S4, "fsqrt", 0x6ea1f800)
)

// Instructions that widen the lower half of a vector, or with a 2 the upper. They are given the
// narrow lanes. VSMLAL adds to its first operand.
var (
	VUMULL  = long("umull", 0x2e20c000)
	VUMULL2 = long("umull2", 0x6e20c000)
	VSMULL  = long("smull", 0x0e20c000)
	VSMULL2 = long("smull2", 0x4e20c000)
	VSMLAL  = longInto("smlal", 0x0e208000)
	VSMLAL2 = longInto("smlal2", 0x4e208000)
	VUADDW  = wide("uaddw", 0x2e201000)
	VUADDW2 = wide("uaddw2", 0x6e201000)
)

// VSADALP adds each pair of the narrow lanes l of a to a wide lane of sum.
func VSADALP(l Lanes, sum, a V) { word("sadalp", 0x4e206800|l.size(), sum.in(l+1, rd), a.in(l, rn)) }

// VSQXTN narrows a to the lanes l with saturation, into the lower half of the result.
func VSQXTN(l Lanes, a V) V { return narrowInto("sqxtn", 0x0e214800, l, newV(), a) }

// VSQXTN2 does so into the upper half of result.
func VSQXTN2(l Lanes, result, a V) { narrowInto("sqxtn2", 0x4e214800, l, result, a) }

// VSHRN shifts a right and narrows it to the lanes l, into the lower half of the result.
func VSHRN(l Lanes, a V, n int) V {
	const opcode = 0x0f008400
	result := newV()
	word("shrn", opcode, result.half(l, opcode, rd), a.in(l+1, rn), rightBy(l, n))
	return result
}

// VMLA adds a*b to sum.
func VMLA(l Lanes, sum, a, b V) { binaryInto("mla", 0x4e209400|l.size(), l, sum, a, b) }

// VBIT copies to result the bits of a that mask has.
func VBIT(result, a, mask V) { binaryInto("bit", 0x6ea01c00, B16, result, a, mask) }

// VSHL shifts left.
func VSHL(l Lanes, a V, n int) V {
	result := newV()
	word("shl", 0x4f005400, result.in(l, rd), a.in(l, rn), leftBy(l, n))
	return result
}

// VSLI replaces all but the n low bits of each lane of result with a << n.
func VSLI(l Lanes, result, a V, n int) {
	word("sli", 0x6f005400, result.in(l, rd), a.in(l, rn), leftBy(l, n))
}

// VFCVTZS converts four float32s to fixed point, and rounds towards zero.
func VFCVTZS(a V, fractionBits int) V { return shiftRight("fcvtzs", 0x4f00fc00)(S4, a, fractionBits) }

// VADDV sums the lanes into the first, and clears the others.
func VADDV(l Lanes, a V) V {
	result := newV()
	word("addv", 0x4e31b800|l.size(), result.as(l.letter()+"%d", rd), a.in(l, rn))
	return result
}

// VTBL returns the bytes of table that indices names, and 0 for an index over 15.
func VTBL(table, indices V) V {
	result := newV()
	word("tbl", 0x4e000000, result.in(B16, rd), table.as("{v%d.16b}", rn), indices.in(B16, rm))
	return result
}

// VEXT joins low and high, and returns 16 bytes of them from byte n.
func VEXT(low, high V, n int) V {
	result := newV()
	word("ext", 0x6e000000, result.in(B16, rd), low.in(B16, rn), high.in(B16, rm), immediate(checked(n, 0, 15), n<<11))
	return result
}

// VMOVI fills a vector with a byte, which may be negative.
func VMOVI(value int) V {
	result, b := newV(), checked(value, -128, 255)&0xff
	word("movi", 0x4f00e400, result.in(B16, rd), immediate(b, b>>5<<16|b&31<<5))
	return result
}

// VDUP fills every lane with the low bits of r.
func VDUP(l Lanes, r R) V {
	result := newV()
	word("dup", 0x4e000c00|1<<(16+l), result.in(l, rd), r.holding(l, rn))
	return result
}

// VDUPLane fills every lane with lane i of a.
func VDUPLane(l Lanes, a V, i int) V {
	result := newV()
	word("dup", 0x4e000400, result.in(l, rd), a.lane(l, i))
	return result
}

// VUMOV returns lane i of a.
func VUMOV(l Lanes, a V, i int) R {
	result, opcode := newR(), uint32(0x0e003c00)
	if l == D2 {
		opcode |= fullWidth
	}
	word("umov", opcode, result.holding(l, rd), a.lane(l, i))
	return result
}

func (v V) lane(l Lanes, i int) operand {
	o := v.as(fmt.Sprintf("v%%d.%s[%d]", l.letter(), checked(i, 0, VectorBytes>>l-1)), rn)
	o.bits = uint32(2*i+1) << (16 + l)
	return o
}

// holding is r as the holder of one lane.
func (r R) holding(l Lanes, position int) operand {
	if l == D2 {
		return r.as("x%d", position)
	}
	return r.as("w%d", position)
}
