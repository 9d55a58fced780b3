package cdcl

import (
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	hugePage = 2 << 20
	// hugeFrom keeps small formulas from paying to clear whole huge pages.
	hugeFrom = hugePage / 2
)

// allocate makes one of the engine's arrays. T must hold no pointer.
//
// The search reads these arrays at random, and with small pages most reads of a
// large one miss the address cache too. So a large one is aligned to huge pages,
// and the system is asked for them. The memory still belongs to Go's collector.
func allocate[T any](length, capacity int) []T {
	var element T
	size := int(unsafe.Sizeof(element))
	if capacity*size < hugeFrom {
		return make([]T, length, capacity)
	}
	bytes := (capacity*size + hugePage - 1) &^ (hugePage - 1)
	block := make([]byte, bytes+hugePage)
	block = block[-uintptr(unsafe.Pointer(&block[0]))%hugePage:][:bytes]
	// Both are hints, and may be refused. The second drops any small pages that
	// back the block already; they hold zeros, and so will the new ones.
	_ = unix.Madvise(block, unix.MADV_HUGEPAGE)
	_ = unix.Madvise(block, unix.MADV_DONTNEED)
	return unsafe.Slice((*T)(unsafe.Pointer(&block[0])), bytes/size)[:length]
}
