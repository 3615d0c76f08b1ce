package neon

import (
	"encoding/binary"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/arch/arm64/arm64asm"
)

var (
	wordLine    = regexp.MustCompile(`WORD \$0x([0-9a-f]{8}) // (.*)`)
	hexadecimal = regexp.MustCompile(`0x[0-9a-f]+`)
)

// plain removes what may differ between two spellings of an instruction.
func plain(text string) string {
	text = hexadecimal.ReplaceAllStringFunc(text, func(number string) string {
		value, _ := strconv.ParseUint(number, 0, 64) // the pattern allows only digits
		return fmt.Sprint(value)
	})
	return strings.NewReplacer(" ", "", "umov", "mov").Replace(text)
}

// checkWords compares each WORD's comment with the answer of Go's disassembler.
func checkWords(t *testing.T, name, text string) (words int) {
	t.Helper()
	for _, line := range wordLine.FindAllStringSubmatch(text, -1) {
		encoding, _ := strconv.ParseUint(line[1], 16, 32) // the pattern allows only digits
		decoded, err := arm64asm.Decode(binary.LittleEndian.AppendUint32(nil, uint32(encoding)))
		if got := arm64asm.GNUSyntax(decoded); err != nil || plain(got) != plain(line[2]) {
			t.Errorf("%s: %s is %q (%v), not %q", name, line[1], got, err, line[2])
		}
		words++
	}
	return words
}

func TestTheKernelsAreWhatTheirCommentsSay(t *testing.T) {
	root, words := os.DirFS("../../.."), 0
	for _, folder := range []string{"game", "internal"} {
		err := fs.WalkDir(root, folder, func(name string, _ fs.DirEntry, err error) error {
			if err != nil || !strings.HasSuffix(name, "_arm64.s") {
				return err
			}
			text, err := fs.ReadFile(root, name)
			words += checkWords(t, name, string(text))
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	if words == 0 {
		t.Error("no kernel was found")
	}
}

// This reaches the lanes, offsets and instructions that the kernels may not use.
func TestEncodingsAtTheirLimits(t *testing.T) {
	Function("sample", "pointer")
	r := Param("pointer")
	a, b := VMOVI(-128), VMOVI(127)
	for l := B16; l <= D2; l++ {
		last := VectorBytes>>l - 1
		VSHL(l, VSSHR(l, VUSHR(l, VNEG(l, a), 1), l.bits()), l.bits()-1)
		VUMOV(l, VDUPLane(l, VADD(l, VDUP(l, r), VLD1R(l, r)), last), last)
	}
	for l := range D2 {
		VSQXTN2(l, VSQXTN(l, a), VADDV(l, VSMAX(l, a, b)))
		VSMLAL(l, VUMULL(l, a, b), a, b)
		VSMLAL2(l, VUADDW2(l, a, b), a, b)
	}
	for _, offset := range []int{-1024, -255, -2, 0, 207, 1008, 1024, 65488} {
		VStore(r.At(offset), VLoadN(r.At(offset), 2)...)
	}
	if checkWords(t, "sample", assembly()) == 0 {
		t.Error("nothing was encoded")
	}
}

func TestARegisterThatEntersALoopIsKeptToItsEnd(t *testing.T) {
	Function("loop", "n")
	left, step := Param("n"), MOV(Imm(3))
	Repeat(left, 1, func() {
		CLZ(CLZ(step))
		MOV(Imm(7))
	})
	MOV(Imm(9))
	const want = `
TEXT ·loop(SB), NOSPLIT, $0-8
	MOVD n+0(FP), R0
	MOVD $3, R1

loop1:
	CLZ R1, R2
	CLZ R2, R3
	MOVD $7, R2
	SUBS $1, R0, R0
	BGT loop1
	MOVD $9, R0
`
	if got := assembly(); !strings.HasSuffix(got, want) {
		t.Errorf("got %s", got)
	}
}

// keepLive emits code in which n general registers are live at once.
func keepLive(n int) {
	var all []R
	for range n {
		all = append(all, MOV(Imm(0)))
	}
	for _, r := range all {
		CMP(r, r)
	}
}

func TestReservedRegistersAreNeverUsed(t *testing.T) {
	Function("full")
	keepLive(26)
	if got := assembly(); !strings.Contains(got, "R26") || regexp.MustCompile(`R(18|2[7-9]|3\d)`).MatchString(got) {
		t.Errorf("got %s", got)
	}
}

func TestMistakesStopTheGenerator(t *testing.T) {
	for want, mistake := range map[string]func(){
		"runs out of registers": func() { keepLive(27) },
		"has no parameter":      func() { Param("missing") },
		"8 is outside [0, 7]":   func() { VSHL(B16, VMOVI(0), 8) },
		"257 is outside":        func() { VLoad(MOV(Imm(0)).At(257)) },
		"latest instruction":    func() { a, b := VMOVI(0), VMOVI(1); b.Set(a) },
		"Set has redirected":    func() { a, b := VMOVI(0), VMOVI(1); a.Set(b); VCNT(b) },
	} {
		t.Run(want, func(t *testing.T) {
			defer func() {
				functions = nil
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s", got)
				}
			}()
			Function("wrong")
			mistake()
			assembly()
		})
	}
}
