package clausedb

import (
	"context"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// This file moves the clauses between the engine and the store. Only one of the
// two holds them for longer than the move takes.

// IsOpen reports whether the store has the clauses.
func (s *DB) IsOpen() bool { return s.words != nil }

// Open takes the clauses from the engine, which must be settled. If the round is
// cancelled first, they stay where they are.
func (s *DB) Open() {
	words := s.engine.Words()
	s.words = mem.Make[cnf.Lit](0, words+words/2)
	for lits, header := range s.engine.Clauses() {
		s.place(lits, header)
		s.Meter.Scan(len(lits))
		if s.Meter.Stopped() {
			mem.Free(&s.words)
			return
		}
	}
	s.aliases, s.marks = mem.Make[cnf.Lit](s.Vars(), s.Vars()), make([]bool, 2*s.Vars())
	for _, l := range s.engine.Units() {
		if s.flags[l.Var()]&dropped == 0 {
			s.deactivate(l.Var(), fixed, l)
		}
	}
	s.engine.Unload()
	before := s.clauseSizes
	s.sumClauseSizes()
	for x, weight := range before {
		if weight != s.clauseSizes[x] {
			s.flags[x] |= allTouches
		}
	}
	mem.Release(before)
	if len(s.late) > 0 {
		s.renumber(nil)
	}
}

func (s *DB) sumClauseSizes() {
	weights := mem.Make[uint32](s.Vars(), s.Vars())
	s.irredundant = 0
	for r := range s.every {
		lits := s.Lits(r)
		if !s.Redundant(r) {
			s.irredundant++
		} else if len(lits) > 2 {
			continue
		}
		for _, l := range lits {
			weights[l.Var()] += uint32(len(lits))
		}
	}
	s.clauseSizes = weights
}

// Close gives the clauses back to the engine. If the round is cancelled first,
// the store stays open.
//
// Unless publish is nil, it is given the irredundant clauses and their origin, for
// other workers to start from. From then on those stay in the proof.
func (s *DB) Close(ctx context.Context, publish func(*cnf.Formula, Origin)) {
	if !s.Flush() && !s.Refuted() {
		return
	}
	if s.Refuted() {
		s.words = s.words[:0]
	}
	s.dropInactive()
	s.renumber(nil)
	for _, name := range s.suggested {
		if l, present := s.Internal(name); present {
			s.engine.SetPhase(l)
		}
	}
	s.suggested = nil
	if publish != nil {
		publish(s.snapshot())
	}
	s.sumClauseSizes()
	if !s.engine.Load(ctx, s.forEngine) {
		return
	}
	mem.Free(&s.words)
	mem.Free(&s.aliases)
	s.garbage, s.marks, s.changed, s.propagated, s.queue = 0, nil, nil, 0, nil
	for x := range s.flags {
		s.flags[x] &^= fixed
	}
}

// dropInactive drops the lists of a settled store, and puts its units on the stack, but
// for those of frozen variables.
func (s *DB) dropInactive() {
	s.disconnect()
	for _, x := range s.changed {
		switch f := &s.flags[x]; {
		case *f&replaced != 0:
			*f = *f&^replaced | dropped
		case *f&frozen == 0:
			s.stack.push(s.varMap, s.aliases[x], nil)
			s.units = append(s.units, s.varMap.External(s.aliases[x]))
			*f = *f&^fixed | dropped
		}
	}
	s.changed, s.propagated = s.changed[:0], 0
	for x, f := range s.flags {
		if f&fixed != 0 {
			s.changed = append(s.changed, cnf.Var(x))
		}
	}
}

// forEngine yields all clauses and units. A retired variable that kept its number
// gets a unit that means nothing, so that search never decides it.
func (s *DB) forEngine(yield func([]cnf.Lit, cnf.Header) bool) {
	for _, redundant := range [...]bool{false, true} {
		for r := range s.every {
			if header := s.header(r); header.Redundant() == redundant && !yield(s.Lits(r), header) {
				return
			}
		}
	}
	var unit [1]cnf.Lit
	for x, f := range s.flags {
		unit[0] = cnf.Var(x).Neg()
		if f&fixed != 0 {
			unit[0] = s.aliases[x]
		}
		if f&(fixed|dropped) != 0 && !yield(unit[:], 0) {
			return
		}
	}
}

func (s *DB) snapshot() (*cnf.Formula, Origin) {
	f := new(cnf.Formula)
	f.Declare(s.Vars())
	for r := range s.every {
		if !s.Redundant(r) {
			s.words[r+headerWord] = cnf.Lit(s.header(r).With(cnf.OwnedFlag, false))
			f.Add(s.Lits(r)...)
		}
	}
	for _, x := range s.changed {
		f.Add(s.aliases[x])
	}
	if s.Refuted() {
		f.Add()
	}
	// To the others, a retired variable that kept its number is a witness like any.
	witnesses := s.witnesses || slices.ContainsFunc(s.flags, func(f flags) bool { return f&dropped != 0 })
	return f, Origin{VarMap: s.varMap.Explicit(s.Vars()), NextExternal: s.nextExternal, Gap: s.gap, Stack: s.stack.fork(), Witnesses: witnesses}
}
