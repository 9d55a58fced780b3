package mem

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	hugePage = 2 << 20
	// hugeFrom keeps small formulas from paying to clear whole huge pages.
	hugeFrom = hugePage / 2
)

// Make returns an array of zeros. Its spare capacity costs no memory until used.
//
// These arrays are read at random, and with small pages most reads of a large array also miss the TLB. So Make aligns a
// large array to huge pages, and asks the system for them. The memory still belongs to Go's garbage collector.
func Make[T any](length, capacity int) []T {
	var element T
	size := int(unsafe.Sizeof(element))
	if capacity*size < hugeFrom {
		return make([]T, length, capacity)
	}
	bytes := (capacity*size + hugePage - 1) &^ (hugePage - 1)
	whole := make([]byte, bytes+hugePage)
	block := wholePages(whole)[:bytes]
	// Both calls are hints, and may be refused. The second drops any pages that already back the memory; they hold
	// zeros, and so will the new pages.
	_ = unix.Madvise(block, unix.MADV_HUGEPAGE)
	_ = unix.Madvise(whole, unix.MADV_DONTNEED)
	return unsafe.Slice((*T)(unsafe.Pointer(&block[0])), bytes/size)[:length]
}

// Release gives back the pages of a large array, up to its capacity. The array stays valid, but may hold anything.
func Release[T any](s []T) {
	var element T
	if bytes := cap(s) * int(unsafe.Sizeof(element)); bytes >= hugePage {
		_ = unix.Madvise(wholePages(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), bytes)), unix.MADV_DONTNEED)
	}
}

// wholePages returns the huge pages that lie within a block of at least that size.
func wholePages(block []byte) []byte {
	block = block[-uintptr(unsafe.Pointer(&block[0]))%hugePage:]
	return block[:len(block)&^(hugePage-1)]
}
