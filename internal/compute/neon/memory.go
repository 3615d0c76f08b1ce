package neon

import (
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
)

// VectorBytes is the size of a vector.
const VectorBytes = 16

// Mem is an address: a register and an offset in bytes.
type Mem struct {
	base   R
	offset int
}

// At returns the address at an offset from r.
func (r R) At(offset int) Mem { return Mem{r, offset} }

// Plus returns an address further on.
func (m Mem) Plus(bytes int) Mem { return Mem{m.base, m.offset + bytes} }

// native is the address in Go's syntax.
func (m Mem) native() operand {
	return operand{text: fmt.Sprintf("%d(R%%d)", m.offset), fields: []field{{register: m.base.register}}}
}

// encoded is the address in Arm's syntax, with bits for its offset.
func (m Mem) encoded(bits int) operand {
	o := operand{text: "[x%d]", fields: []field{{m.base.register, rn}}, bits: uint32(bits)}
	if m.offset != 0 {
		o.text = fmt.Sprintf("[x%%d, #%d]", m.offset)
	}
	return o
}

// fits reports whether the offset is a whole number of vectors in [low, high].
func (m Mem) fits(low, high int) bool {
	return m.offset%VectorBytes == 0 && m.offset >= low*VectorBytes && m.offset <= high*VectorBytes
}

func scalarLoad(mnemonic string) func(from Mem) R {
	return func(from Mem) R { return scalar(mnemonic, from.native()) }
}

func scalarStore(mnemonic string) func(to Mem, r R) {
	return func(to Mem, r R) { native(mnemonic, r.operand(), to.native()) }
}

// Loads and stores of general registers, by the number of bits. Loads extend with zeros.
var (
	Load8   = scalarLoad("MOVBU")
	Load16  = scalarLoad("MOVHU")
	Load32  = scalarLoad("MOVWU")
	Load64  = scalarLoad("MOVD")
	Store8  = scalarStore("MOVB")
	Store16 = scalarStore("MOVH")
	Store32 = scalarStore("MOVW")
	Store64 = scalarStore("MOVD")
)

// VLoad loads a vector. An offset that is negative or no multiple of 16 must be in [-256, 255].
func VLoad(from Mem) V { return VLoadN(from, 1)[0] }

// VLoadN loads n adjacent vectors.
func VLoadN(from Mem, n int) []V {
	vectors := make([]V, n)
	for i := range vectors {
		vectors[i] = newV()
	}
	const isLoad = 1 << 22
	transfer("ld", isLoad, from, vectors)
	return vectors
}

// VStore stores vectors one after another.
func VStore(to Mem, vectors ...V) { transfer("st", 0, to, vectors) }

// transfer moves vectors in pairs where the offset allows it.
func transfer(prefix string, direction uint32, m Mem, vectors []V) {
	for len(vectors) > 0 {
		first, moved := vectors[0].as("q%d", rd), 1
		switch {
		case len(vectors) > 1 && m.fits(-64, 63):
			word(prefix+"p", 0xad000000|direction, first, vectors[1].as("q%d", rt2), m.encoded(m.offset/VectorBytes&0x7f<<15))
			moved = 2
		case m.fits(0, 4095):
			word(prefix+"r", 0x3d800000|direction, first, m.encoded(m.offset/VectorBytes<<10))
		default:
			word(prefix+"ur", 0x3c800000|direction, first, m.encoded(checked(m.offset, -256, 255)&0x1ff<<12))
		}
		m, vectors = m.Plus(moved*VectorBytes), vectors[moved:]
	}
}

// VLoadIndexed loads an entry of a table of vectors.
func VLoadIndexed(table, index R) V {
	result := newV()
	address := operand{text: "[x%d, x%d, lsl #4]", fields: []field{{table.register, rn}, {index.register, rm}}}
	word("ldr", 0x3ce07800, result.as("q%d", rd), address)
	return result
}

// VLD1R loads one element into every lane.
func VLD1R(l Lanes, from R) V {
	result := newV()
	word("ld1r", 0x4d40c000|uint32(l)<<10, result.as("{v%d."+l.String()+"}", rd), from.At(0).encoded(0))
	return result
}

// VStore32 stores the first 32 bits of a vector.
func VStore32(to R, v V) { word("str", 0xbd000000, v.as("s%d", rd), to.At(0).encoded(0)) }

var constants [][VectorBytes]byte

// Constant loads a vector from read-only data. Lane i holds value(i).
func Constant(l Lanes, value func(i int) int) V {
	var data [VectorBytes]byte
	for i := range data {
		data[i] = byte(value(i>>l) >> (8 * i % l.bits()))
	}
	if !slices.Contains(constants, data) {
		constants = append(constants, data)
	}
	return VLoad(scalar("MOVD", literal("$constant%d<>(SB)", slices.Index(constants, data))).At(0))
}

func writeConstants(text *strings.Builder) {
	for i, data := range constants {
		text.WriteString("\n")
		for offset := 0; offset < VectorBytes; offset += 8 {
			fmt.Fprintf(text, "DATA constant%d<>+%d(SB)/8, $0x%016x\n", i, offset, binary.LittleEndian.Uint64(data[offset:]))
		}
		fmt.Fprintf(text, "GLOBL constant%d<>(SB), RODATA|NOPTR, $%d\n", i, VectorBytes)
	}
}
