// Package hugepage allocates tables of many megabytes that are read at random. On small
// pages, most of such a read is spent finding the page.
package hugepage

import "unsafe"

// Make is make([]T, n), on large pages where the system gives them on request.
func Make[T any](n int) []T {
	table := make([]T, n)
	if n > 0 {
		advise(unsafe.Slice((*byte)(unsafe.Pointer(&table[0])), n*int(unsafe.Sizeof(table[0]))))
	}
	return table
}
