package xor

import (
	"crypto/subtle"
	"encoding/binary"
	"iter"
	"math/bits"
)

// A row is packed bits, in whole words. It is bytes so that the standard library can add two with vector instructions.
type row []byte

const wordBytes = 8

func bytesFor(columns int) int { return (columns + 63) / 64 * wordBytes }

func (r row) has(column int) bool { return r[column/8]>>(column%8)&1 != 0 }
func (r row) flip(column int)     { r[column/8] ^= 1 << (column % 8) }

// vectorBytes is the length from which vectors pay for their call. See BenchmarkAdd.
const vectorBytes = 32

func (r row) add(other row) {
	if len(r) >= vectorBytes {
		r.addVectors(other)
	} else {
		r.addWords(other)
	}
}

func (r row) addVectors(other row) { subtle.XORBytes(r, r, other) }

func (r row) addWords(other row) {
	order := binary.LittleEndian
	for i := 0; i < len(r); i += wordBytes {
		order.PutUint64(r[i:], order.Uint64(r[i:])^order.Uint64(other[i:]))
	}
}

// ones yields the columns that are set.
func (r row) ones() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := 0; i < len(r); i += wordBytes {
			for word := binary.LittleEndian.Uint64(r[i:]); word != 0; word &= word - 1 {
				if !yield(8*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// first returns up to so many of them.
func (r row) first(n int) (columns []int) {
	for column := range r.ones() {
		columns = append(columns, column)
		if len(columns) == n {
			break
		}
	}
	return columns
}
