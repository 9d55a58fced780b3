package checkpoint

import (
	"crypto/sha256"
	"maps"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// This file is the content of the records. The first is the header. The others are checkpoints, but for an empty one
// that ends each orderly run, so that damage to its last is not taken for a tear.

func (h *Header) encode() (e encoder) {
	e = append(append(e, h.Formula[:]...), h.Cubes[:]...)
	e.count(h.Vars)
	e.count(h.Shard.Count)
	e.count(h.Shard.Index)
	e.flag(h.Proofs)
	e.count(len(h.Own))
	for _, place := range h.Own {
		e.count(place)
	}
	return e
}

func (d *decoder) header() (h Header) {
	copy(h.Formula[:], d.take(sha256.Size))
	copy(h.Cubes[:], d.take(sha256.Size))
	h.Vars, h.Shard.Count = d.upTo(cnf.MaxVars), d.upTo(MaxShards)
	h.Shard.Index, h.Proofs = d.upTo(h.Shard.Count), d.flag()
	for range d.count() {
		h.Own = append(h.Own, d.upTo(math.MaxInt32))
	}
	return h
}

func newState(path string, h Header) *State {
	trees := len(h.Own)
	if h.Shard.Whole() {
		trees = 1
	}
	return &State{Header: h, Trees: make([]Node, trees), Facts: new(cnf.Formula), path: path, format: newest}
}

// A checkpoint is all that one sync adds.
type checkpoint struct {
	Update
	// run counts from 1.
	run     int
	segment mark
	loans   []loan
	lemmas  []Lemma
}

// Verdicts are stored by their place here.
func verdicts() []cnf.Verdict { return []cnf.Verdict{cnf.Unknown, cnf.Satisfiable, cnf.Unsatisfiable} }

func (c *checkpoint) encode() (e encoder) {
	e.count(c.run)
	e.count(c.segment.number)
	e.number(c.segment.length)
	e.number(int64(c.segment.sum))
	e.count(len(c.loans))
	for _, l := range c.loans {
		e.count(l.shard)
		e.number(l.length)
	}
	e.progress(c.Progress, c.Heuristics)
	e.count(len(c.Changes))
	for i := range c.Changes {
		e.count(c.Changes[i].Tree)
		e.tree(&c.Changes[i].Root)
	}
	e.count(len(c.lemmas))
	for _, lemma := range c.lemmas {
		e.count(int(lemma.Glue))
		e.lits(lemma.Lits)
	}
	e.count(slices.Index(verdicts(), c.Verdict))
	e.model(c.Model)
	return e
}

// apply takes a checkpoint. If seen is not nil, it is shown each core and lemma.
func (s *State) apply(d *decoder, seen *survivors) {
	s.Runs = d.upTo(s.Runs + 1)
	s.extend(mark{d.upTo(math.MaxInt32), d.number(math.MaxInt64), uint32(d.number(math.MaxUint32))})
	for range d.count() {
		s.loans = append(s.loans, loan{d.upTo(MaxShards), d.number(math.MaxInt64)})
	}
	s.Progress, s.Heuristics = d.progress()
	for range d.count() {
		if tree := d.upTo(len(s.Trees) - 1); !d.failed {
			d.tree(&s.Trees[tree], seen)
		}
	}
	for range d.count() {
		glue := cnf.Glue(d.upTo(math.MaxInt32))
		if lits := d.lits(); d.require(len(lits) > 0) {
			s.remember(Lemma{lits, glue})
			seen.addLemma(lits)
		}
	}
	s.Verdict, s.Model = verdicts()[d.upTo(len(verdicts())-1)], d.model(s.format)
}

func (e *encoder) progress(p Progress, habits Heuristics) {
	e.count(p.Workers)
	for _, x := range [...]float64{p.Elapsed, p.Refuted, p.Spent, p.Left} {
		e.real(x)
	}
	e.count(len(habits))
	for _, name := range slices.Sorted(maps.Keys(habits)) {
		e.bytes([]byte(name))
		e.real(habits[name])
	}
}

func (d *decoder) progress() (Progress, Heuristics) {
	p := Progress{Workers: d.upTo(math.MaxInt32), Elapsed: d.real(), Refuted: d.real(), Spent: d.real(), Left: d.real()}
	habits := make(Heuristics)
	for range d.count() {
		name := string(d.bytes())
		habits[name] = d.real()
	}
	return p, habits
}

func (e *encoder) model(model cnf.Model) {
	words := maps.Collect(model.Words())
	e.count(len(words))
	for i, word := range model.Words() {
		e.count(i)
		e.word(word)
	}
}

func (d *decoder) model(f format) (model cnf.Model) {
	const lastWord = cnf.MaxVars / 64
	for i := range d.upTo(min(len(d.rest)/8, lastWord+1)) {
		if f == sparse {
			i = d.upTo(lastWord)
		}
		for x := range cnf.VarsOf(i, d.word()) {
			model.Set(x.Pos())
		}
	}
	return model
}
