package cnf

import "slices"

// Glue is the number of decision levels in a learnt clause, less one. It is also known as LBD.
type Glue uint32

// A Header is the first word of a stored clause: its glue, its use counter and its flags. It stays with the clause as
// that moves between the engine and the clause database. The zero Header is that of an irredundant clause which must
// stay in the proof.
type Header uint32

const (
	maxGlue   = 1<<12 - 1
	usedShift = 12
	// MaxUsed is the value that a use gives the counter. Each reduction subtracts one.
	MaxUsed = 31
)

// StrengtheningGlue is the glue of a shared clause that is an irredundant one, shortened. No learnt clause's is as low.
const StrengtheningGlue Glue = 0

// The flags of a Header.
const (
	// RedundantFlag marks a clause without which the formula has the same models.
	RedundantFlag Header = 1 << (17 + iota)
	// OwnedFlag allows the clause's deletion from the proof: this worker logged it, and no other worker can know it.
	OwnedFlag
	// FirstEngineFlag and the bits above it mean something to the engine alone.
	FirstEngineFlag
)

// LearntHeader returns the header of a redundant clause that has just been used.
func LearntHeader(glue Glue) Header { return RedundantFlag.WithGlue(glue).WithUsed(MaxUsed) }

// Has reports whether any of the flags is set.
func (h Header) Has(flags Header) bool { return h&flags != 0 }

// Redundant reports whether RedundantFlag is set.
func (h Header) Redundant() bool { return h.Has(RedundantFlag) }

// Owned reports whether OwnedFlag is set.
func (h Header) Owned() bool { return h.Has(OwnedFlag) }

// Glue returns the clause's glue, which is capped at 4,095.
func (h Header) Glue() Glue { return Glue(h & maxGlue) }

// Used returns the use counter.
func (h Header) Used() uint32 { return uint32(h >> usedShift & MaxUsed) }

// WithGlue returns the header with another glue.
func (h Header) WithGlue(glue Glue) Header { return h&^maxGlue | Header(min(glue, maxGlue)) }

// WithUsed returns the header with another use counter.
func (h Header) WithUsed(used uint32) Header {
	return h&^(MaxUsed<<usedShift) | Header(used<<usedShift)
}

// With returns the header with a flag set or cleared.
func (h Header) With(flag Header, on bool) Header {
	if on {
		return h | flag
	}
	return h &^ flag
}

// Normalize sorts a clause in place and drops its repeated literals. It also reports whether it is a tautology.
func Normalize(clause []Lit) (_ []Lit, tautology bool) {
	slices.Sort(clause)
	clause = slices.Compact(clause)
	for i := 1; i < len(clause); i++ {
		if clause[i] == clause[i-1].Not() {
			return clause, true
		}
	}
	return clause, false
}

// Fingerprint is a hash of a clause, whatever the order of its literals.
func Fingerprint(clause []Lit) (sum uint64) {
	for _, l := range clause {
		x := (uint64(l) + 1) * 0x9e3779b97f4a7c15
		x = (x ^ x>>29) * 0xbf58476d1ce4e5b9
		sum += x ^ x>>32
	}
	return sum
}

// A Group numbers clauses that are kept or dropped together. Group 0 is always kept.
type Group int32
