package proof

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Checker verifies steps as they are logged, so that no proof has to be kept. Package check has the one there is.
type Checker interface {
	// NewLane returns a Lane that holds no clause.
	NewLane() Lane
	// Err returns the first step that failed in any lane.
	Err() error
	// Conclude returns an error unless the empty clause has been derived, or this one published. No lane may be in use.
	Conclude(clause []cnf.Lit) error
}

// A Lane checks the steps of one worker, against its own copy of that worker's clauses. Clauses pass between lanes only
// by Publish and Import. All literals are external. Any goroutine may call its methods.
type Lane interface {
	// FollowInput adds the clauses of the input that the lane lacks.
	FollowInput()
	// Derive checks and adds a lemma. The hints name the clauses that propagate, in their order. They only save time.
	Derive(lemma []cnf.Lit, witness Witness, hints []Hash)
	// DeriveByCases checks and adds a lemma whose negation propagation refutes under each assignment of some variables.
	// The schedule has the clauses that propagate, in their order, each with its implied literal first.
	DeriveByCases(lemma []cnf.Lit, cases []cnf.Var, schedule *cnf.Formula)
	Delete(clause []cnf.Lit)
	// Publish lets other lanes import a clause, which is derived first if the lane lacks it.
	Publish(clause []cnf.Lit, lifetime Lifetime)
	// Import adds a clause, and reports false if it is neither the lane's own nor published.
	Import(clause []cnf.Lit) bool
	// Holds reports whether the lane has the clause.
	Holds(clause []cnf.Lit) bool
}

// A Lifetime says how long a published clause can be imported.
type Lifetime uint8

// The values of Lifetime.
const (
	// Brief is for longer than a clause stays in a ring.
	Brief Lifetime = iota
	Lasting
)

// A Hash names a clause in a hint, so that engines need no clause ids. It is the sum of HashOf over the external
// literals.
type Hash uint32

// HashOf returns a literal's part of a Hash.
func HashOf(l cnf.Lit) Hash {
	mixed := (uint64(l) + 1) * 0x9e3779b97f4a7c15
	return Hash((mixed ^ mixed>>31) * 0xd6e8feb86659fd93 >> 32)
}

// The methods below do nothing unless the Buffer has a lane. None of them writes a step to a file.

// OpenLane gives the buffer a new lane, if its output has a Checker.
func (b *Buffer) OpenLane() {
	if b != nil && b.output.checker != nil {
		b.lane = b.output.checker.NewLane()
	}
}

// Checked reports whether the buffer has a lane, and so whether hints are of any use.
func (b *Buffer) Checked() bool { return b != nil && b.lane != nil }

// FollowInput is that of the lane.
func (b *Buffer) FollowInput() {
	if b.Checked() {
		b.lane.FollowInput()
	}
}

// Hint names a clause that the next lemma needs. Hints come in reverse: first the conflict, and then the reasons, from
// the last literal implied to the first. No literal may be repeated.
func (b *Buffer) Hint(clause ...cnf.Lit) {
	if b.Checked() {
		var sum Hash
		for _, l := range clause {
			sum += HashOf(b.varMap.External(l))
		}
		b.hints = append(b.hints, sum)
	}
}

// Restate tells the lane that a clause has lost its false literals, so that later hints find it. A file needs no such
// step, since a checker propagates the old clause as if it were the new one.
func (b *Buffer) Restate(old, shorter []cnf.Lit, header cnf.Header) {
	if b.Checked() && len(shorter) < len(old) {
		b.Hint(old...)
		b.derive(shorter, Witness{})
		b.Forget(old, header)
	}
}

// Forget tells the lane that the worker has dropped a clause which it may not delete from the proof. Irredundant and
// binary clauses stay, since lookahead and the extension stack rely on them.
func (b *Buffer) Forget(clause []cnf.Lit, header cnf.Header) {
	if b.Checked() && header.Redundant() && len(clause) > 2 {
		b.lane.Delete(b.external(clause))
	}
}

// AddByCases is DeriveByCases, whose other arguments are external. It stands for a step for each case, so it is only
// for a buffer that is Checked, and whose proof is not kept.
func (b *Buffer) AddByCases(lemma []cnf.Lit, cases []cnf.Var, schedule *cnf.Formula) {
	b.lane.DeriveByCases(b.external(lemma), cases, schedule)
}

// Import must come before another worker's clause is used. If it reports false, the clause must be dropped.
func (b *Buffer) Import(clause []cnf.Lit) bool {
	return !b.Checked() || b.ImportExternal(b.external(clause))
}

// ImportExternal is Import for external literals.
func (b *Buffer) ImportExternal(clause []cnf.Lit) bool {
	if !b.Checked() {
		return true
	}
	b.locks++
	return b.lane.Import(clause)
}

// Publish must come before a clause is given to another worker.
func (b *Buffer) Publish(clause []cnf.Lit, lifetime Lifetime) {
	if b.Checked() {
		b.PublishExternal(b.external(clause), lifetime)
	}
}

// PublishExternal is Publish for external literals.
func (b *Buffer) PublishExternal(clause []cnf.Lit, lifetime Lifetime) {
	if b.Checked() {
		b.locks++
		b.lane.Publish(clause, lifetime)
	}
}

// Vouches reports whether a clause in external literals may be saved: any lane must have it.
func (b *Buffer) Vouches(clause []cnf.Lit) bool { return !b.Checked() || b.lane.Holds(clause) }

func (b *Buffer) derive(lemma []cnf.Lit, witness Witness) {
	slices.Reverse(b.hints)
	b.lane.Derive(b.external(lemma), witness, b.hints)
	b.hints = b.hints[:0]
}
