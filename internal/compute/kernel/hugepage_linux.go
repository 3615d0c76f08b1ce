package kernel

import "golang.org/x/sys/unix"

// advise drops the error, since a refusal costs only speed.
func advise(memory []byte) { _ = unix.Madvise(memory, unix.MADV_HUGEPAGE) }
