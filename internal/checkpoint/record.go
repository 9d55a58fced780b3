package checkpoint

import (
	"crypto/sha256"
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// This file encodes the content of records. The first record is the header, and the others are checkpoints. Each
// orderly run ends with an empty record, so that damage to its last checkpoint is not taken for a torn tail.

func (h *Header) encode() (e encoder) {
	e = append(append(e, h.Formula[:]...), h.Cubes[:]...)
	e.count(h.Vars)
	e.count(h.Shard.Count)
	e.count(h.Shard.Index)
	e.flag(h.Proofs)
	e.count(len(h.Own))
	for _, cube := range h.Own {
		e.count(cube)
	}
	return e
}

func (d *decoder) header() (h Header) {
	copy(h.Formula[:], d.take(sha256.Size))
	copy(h.Cubes[:], d.take(sha256.Size))
	h.Vars = d.upTo(cnf.MaxVars)
	h.Shard.Count = d.upTo(MaxShards)
	h.Shard.Index = d.upTo(h.Shard.Count)
	h.Proofs = d.flag()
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
	run          int
	segment      mark
	dependencies []dependency
	lemmas       []Lemma
	snapshot     *Snapshot
	// checked and witnessed are what the run adds to the fields of State.
	checked, witnessed bool
}

// A verdict is stored as its index in this list.
func verdicts() []cnf.Verdict { return []cnf.Verdict{cnf.Unknown, cnf.Satisfiable, cnf.Unsatisfiable} }

func (c *checkpoint) encode() (e encoder) {
	e.count(c.run)
	e.count(c.segment.number)
	e.number(c.segment.length)
	e.number(int64(c.segment.sum))
	e.count(len(c.dependencies))
	for _, l := range c.dependencies {
		e.count(l.shard)
		e.number(l.length)
	}
	p := c.Progress
	e.count(p.Workers)
	for _, x := range [...]float64{p.Elapsed, p.Refuted, p.Spent, p.Left} {
		e.real(x)
	}
	e.count(len(c.Heuristics))
	for _, name := range slices.Sorted(maps.Keys(c.Heuristics)) {
		e.bytes([]byte(name))
		e.real(c.Heuristics[name])
	}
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
	e.flag(c.checked)
	e.flag(c.witnessed)
	e.number(c.Simulated.Batches)
	e.count(len(c.Simulated.Inputs))
	for _, x := range c.Simulated.Inputs {
		e.count(int(x))
	}
	e.flag(c.snapshot != nil)
	if c.snapshot != nil {
		e.snapshot(c.snapshot)
	}
	return e
}

// apply decodes a checkpoint into the state. If seen is not nil, it collects each core and lemma.
func (s *State) apply(d *decoder, seen *survivors) {
	checked := s.Runs == 0 || s.Checked
	s.Runs = d.upTo(s.Runs + 1)
	s.extend(mark{d.upTo(math.MaxInt32), d.number(math.MaxInt64), uint32(d.number(math.MaxUint32))})
	for range d.count() {
		s.dependencies = append(s.dependencies, dependency{d.upTo(MaxShards), d.number(math.MaxInt64)})
	}
	s.Progress = Progress{Workers: d.upTo(math.MaxInt32), Elapsed: d.real(), Refuted: d.real(), Spent: d.real(), Left: d.real()}
	s.Heuristics = make(Heuristics)
	for range d.count() {
		name := string(d.bytes())
		s.Heuristics[name] = d.real()
	}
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
	s.Verdict = verdicts()[d.upTo(len(verdicts())-1)]
	s.Model = d.model(s.format)
	// The records of formats 1 and 2 end here.
	s.Checked = len(d.rest) > 0 && s.applyTail(d, seen) && checked
	d.require(d.vars <= s.knownVars())
}

// applyTail decodes what format 3 has added, and reports whether the run was checked.
func (s *State) applyTail(d *decoder, seen *survivors) (checked bool) {
	checked = d.flag()
	s.Witnessed = d.flag() || s.Witnessed
	simulated := Simulated{Batches: d.number(math.MaxInt64)}
	for range d.count() {
		simulated.Inputs = append(simulated.Inputs, cnf.Var(d.upTo(s.Vars-1)))
	}
	if simulated.Batches > 0 {
		s.Simulated = simulated
	}
	if d.flag() && d.require(s.Snapshot == nil) {
		s.Snapshot = d.snapshot()
		if seen != nil && s.Snapshot != nil {
			for clause := range s.Snapshot.Clauses {
				seen.addLemma(clause)
			}
		}
	}
	return checked
}

func (e *encoder) model(model cnf.Model) {
	e.count(len(maps.Collect(model.Words())))
	for i, word := range model.Words() {
		e.count(i)
		e.word(word)
	}
}

func (d *decoder) model(f format) (model cnf.Model) {
	const lastWord = cnf.MaxVars / 64
	for i := range d.upTo(min(len(d.rest)/8, lastWord+1)) {
		if f != dense {
			i = d.upTo(lastWord)
		}
		for x := range cnf.VarsOf(i, d.word()) {
			model.Set(x.Pos())
		}
	}
	return model
}

// Within a record, an integer is a varint, a float takes eight bytes, and a list begins with its length.

type encoder []byte

func (e *encoder) number(n int64) { *e = binary.AppendUvarint(*e, uint64(n)) }
func (e *encoder) count(n int)    { e.number(int64(n)) }
func (e *encoder) word(w uint64)  { *e = binary.LittleEndian.AppendUint64(*e, w) }

// real stores a negative or non-finite number as 0.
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

// A decoder returns only zeros once it has failed.
type decoder struct {
	rest []byte
	// vars is the highest variable of the literals so far, counted from 1.
	vars   int
	failed bool
}

func (d *decoder) require(holds bool) bool {
	if !holds {
		d.rest, d.failed = nil, true
	}
	return !d.failed
}

func (d *decoder) number(limit int64) int64 {
	n, size := binary.Uvarint(d.rest)
	if !d.require(size > 0 && limit >= 0 && n <= uint64(limit)) {
		return 0
	}
	d.rest = d.rest[size:]
	return int64(n)
}

func (d *decoder) upTo(limit int) int { return int(d.number(int64(limit))) }

// count reads a list's length. No entry is shorter than a byte, so a corrupt length cannot allocate much memory.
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

func (d *decoder) lit() cnf.Lit {
	l := cnf.Lit(d.number(2*cnf.MaxVars - 1))
	d.vars = max(d.vars, int(l.Var())+1)
	return l
}

func (d *decoder) lits() []cnf.Lit {
	lits := make([]cnf.Lit, d.count())
	for i := range lits {
		lits[i] = d.lit()
	}
	return lits
}
