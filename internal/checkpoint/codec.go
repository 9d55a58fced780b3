package checkpoint

import (
	"encoding/binary"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
)

// Within a record a whole number is a varint, a real one takes eight bytes, and a list begins with its length.

type encoder []byte

func (e *encoder) number(n int64) { *e = binary.AppendUvarint(*e, uint64(n)) }
func (e *encoder) count(n int)    { e.number(int64(n)) }
func (e *encoder) word(w uint64)  { *e = binary.LittleEndian.AppendUint64(*e, w) }

// real stores a number that is below 0, or not finite, as 0.
func (e *encoder) real(x float64) {
	if !sane(x) {
		x = 0
	}
	e.word(math.Float64bits(x))
}

func sane(x float64) bool { return x >= 0 && x <= math.MaxFloat64 }

func (e *encoder) flag(on bool) {
	*e = append(*e, 0)
	if on {
		(*e)[len(*e)-1] = 1
	}
}

func (e *encoder) bytes(b []byte) {
	e.count(len(b))
	*e = append(*e, b...)
}

func (e *encoder) lits(lits []cnf.Lit) {
	e.count(len(lits))
	for _, l := range lits {
		e.number(int64(l))
	}
}

// A decoder gives only zeros once it has failed.
type decoder struct {
	rest []byte
	// vars bounds the literals.
	vars   int
	failed bool
}

func (d *decoder) require(holds bool) bool {
	if !holds {
		d.rest, d.failed = nil, true
	}
	return !d.failed
}

func (d *decoder) number(most int64) int64 {
	n, size := binary.Uvarint(d.rest)
	if !d.require(size > 0 && most >= 0 && n <= uint64(most)) {
		return 0
	}
	d.rest = d.rest[size:]
	return int64(n)
}

func (d *decoder) upTo(most int) int { return int(d.number(int64(most))) }

// count reads a list's length. No entry is shorter than a byte, so a wrong one costs little memory.
func (d *decoder) count() int { return d.upTo(len(d.rest) - 1) }

func (d *decoder) flag() bool { return d.upTo(1) == 1 }

func (d *decoder) take(size int) []byte {
	if !d.require(size <= len(d.rest)) {
		return make([]byte, size)
	}
	taken := d.rest[:size]
	d.rest = d.rest[size:]
	return taken
}

func (d *decoder) bytes() []byte { return d.take(d.count()) }
func (d *decoder) word() uint64  { return binary.LittleEndian.Uint64(d.take(8)) }

func (d *decoder) real() float64 {
	if x := math.Float64frombits(d.word()); d.require(sane(x)) {
		return x
	}
	return 0
}

func (d *decoder) lit() cnf.Lit { return cnf.Lit(d.number(2*int64(d.vars) - 1)) }

func (d *decoder) lits() []cnf.Lit {
	lits := make([]cnf.Lit, d.count())
	for i := range lits {
		lits[i] = d.lit()
	}
	return lits
}
