package mem

import (
	"errors"
	"math"
)

// ErrTooLarge is the value of the panic when clauses outgrow 32-bit offsets.
var ErrTooLarge = errors.New("the clauses exceed the limit of 16 GiB per worker")

// MaxWords is what such an offset reaches.
const MaxWords = math.MaxUint32

// MustFit panics with ErrTooLarge if offsets cannot reach so many words.
func MustFit(words int64) {
	if words > min(MaxWords, math.MaxInt/2) {
		panic(ErrTooLarge)
	}
}
