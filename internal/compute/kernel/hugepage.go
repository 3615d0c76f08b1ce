package kernel

import "unsafe"

// HugePages is make([]T, n), on huge pages where the system gives them on request.
func HugePages[T any](n int) []T {
	table := make([]T, n)
	if n > 0 {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&table[0])), n*int(unsafe.Sizeof(table[0]))))
	}
	return table
}
