// Package kernel fits the hot loops to the machine: it chooses their instruction set, and
// puts their large tables on huge pages. Both change speed and never a result.
package kernel

import (
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// forcingVariable names the environment variable that forces a kernel.
const forcingVariable = "EVALLAB_KERNEL"

// Kernel is an instruction set.
type Kernel uint8

// The kernels. Their numbers imply no order, but AVX512 may use the instructions of AVX2.
const (
	Portable Kernel = iota
	AVX2
	AVX512
	NEON
)

var names = []string{"portable", "avx2", "avx512", "neon"}

func (k Kernel) String() string { return names[k] }

var active, errVariable = choose(os.Getenv(forcingVariable), Supported())

// Active returns the kernel in use: the one that forcingVariable forces, or else the
// fastest that this processor has.
func Active() Kernel { return active }

// Check says why forcingVariable could not be obeyed, if so.
func Check() error { return errVariable }

// Use switches kernels and returns a function that switches back. It is for
// tests and benchmarks, while no other goroutine plays.
func Use(k Kernel) (restore func()) {
	previous := active
	active = k
	return func() { active = previous }
}

// Supported lists the kernels that this processor runs, slowest first.
func Supported() []Kernel {
	x := &cpu.X86
	hasAVX2 := runtime.GOARCH == "amd64" && x.HasAVX2 && x.HasBMI1 && x.HasBMI2 && x.HasPOPCNT
	hasAVX512 := x.HasAVX512F && x.HasAVX512CD && x.HasAVX512BW && x.HasAVX512DQ && x.HasAVX512VL &&
		x.HasAVX512VBMI && x.HasAVX512VBMI2 && x.HasAVX512VPOPCNTDQ && x.HasAVX512GFNI && x.HasAVX512VNNI
	switch {
	case runtime.GOARCH == "arm64": // where Go itself requires NEON
		return []Kernel{Portable, NEON}
	case hasAVX2 && hasAVX512:
		return []Kernel{Portable, AVX2, AVX512}
	case hasAVX2:
		return []Kernel{Portable, AVX2}
	default:
		return []Kernel{Portable}
	}
}

func choose(forced string, supported []Kernel) (Kernel, error) {
	best := supported[len(supported)-1]
	if forced == "" {
		return best, nil
	}
	index := slices.Index(names, strings.ToLower(forced))
	switch {
	case index < 0:
		return best, fmt.Errorf("%s=%s: choose one of %s", forcingVariable, forced, strings.Join(names, ", "))
	case !slices.Contains(supported, Kernel(index)):
		return best, fmt.Errorf("%s=%s: this processor lacks its instructions; the fastest kernel here is %s",
			forcingVariable, forced, best)
	default:
		return Kernel(index), nil
	}
}

// HugePages is make([]T, n), on huge pages where the system gives them on request.
func HugePages[T any](n int) []T {
	const hugePage = 2 << 20
	size := int(unsafe.Sizeof(*new(T)))
	if n*size < hugePage {
		return make([]T, n)
	}
	// Only whole, aligned huge pages are given. The spare room on both sides is never touched.
	whole := (n*size + hugePage - 1) / hugePage * hugePage
	room := make([]T, (whole+hugePage)/size+2)
	start := unsafe.Pointer(&room[0])
	gap := int(-uintptr(start) % hugePage)
	advise(unsafe.Slice((*byte)(unsafe.Add(start, gap)), whole))
	return room[(gap+size-1)/size:][:n:n]
}
