// Package subsolver is a bare CDCL solver, like Kissat's Kitten, for the thousands of small problems that SAT sweeping
// and variable elimination pose about a variable's neighbourhood. Unlike the engine, it resets in time proportional to
// the last problem. It neither restarts nor reduces its learnt clauses.
package subsolver

import (
	"iter"
	"math/rand/v2"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Lit is a literal in the solver's own dense numbering.
type Lit uint32

// Not returns the negation of l.
func (l Lit) Not() Lit { return l ^ 1 }

func (l Lit) variable() uint32 { return uint32(l >> 1) }

// A Core is a set of given clauses, with bit i for the i-th. Only the first MaxCore clauses have a bit.
type Core uint64

// MaxCore is the number of clauses that a Core can tell apart.
const MaxCore = 64

// A ref is a clause's offset in words: its size, its index in cores, its literals.
type ref uint32

const (
	indexWord   = 1
	headerWords = 2
	noClause    = ^ref(0)
	noVariable  = ^uint32(0)
)

type watch struct {
	blocker Lit
	clause  ref
}

type variable struct {
	external cnf.Var
	level    uint32
	reason   ref
	// behind and ahead link the VMTF queue. A conflict moves its variables to the front.
	behind, ahead uint32
	// core has the given clauses that imply the variable's value, if that is at level 0.
	core  Core
	phase Lit
	seen  bool
}

// A Solver takes calls of Add, then calls of Solve, and then a Reset.
type Solver struct {
	meter *effort.Meter
	// internal gives, for each of the caller's variables, its positive literal here plus one, or 0.
	internal []Lit
	vars     []variable
	// values is 1 for a true literal, -1 for a false one.
	values  []int8
	watches [][]watch

	words []Lit
	cores []Core
	// Given clauses end at firstLemma, and Lemmas has yielded those before nextLemma.
	firstLemma, nextLemma ref

	trail  []Lit
	head   int
	starts []int
	// Every variable ahead of search is assigned.
	front, search uint32

	refuted  bool
	core     Core
	learnt   []Lit
	analyzed []uint32
	external []cnf.Lit
}

// New returns an empty solver for a caller with the given number of variables.
func New(vars int, meter *effort.Meter) *Solver {
	s := &Solver{meter: meter, internal: make([]Lit, vars)}
	s.Reset()
	return s
}

// Reset forgets all clauses.
func (s *Solver) Reset() {
	for i := range s.vars {
		s.internal[s.vars[i].external] = 0
	}
	s.vars, s.values = s.vars[:0], s.values[:0]
	s.words, s.cores = s.words[:0], s.cores[:0]
	s.firstLemma, s.nextLemma = 0, 0
	s.trail, s.starts, s.head = s.trail[:0], s.starts[:0], 0
	s.front, s.search = noVariable, noVariable
	s.refuted = false
}

// Vars is the number of variables met so far. Variable i has the literals 2i and 2i+1.
func (s *Solver) Vars() int { return len(s.vars) }

// External returns the caller's literal for l.
func (s *Solver) External(l Lit) cnf.Lit { return s.vars[l.variable()].external.Pos() | cnf.Lit(l&1) }

// Internal returns the solver's literal for l, and numbers its variable if it is new.
func (s *Solver) Internal(l cnf.Lit) Lit {
	if s.internal[l.Var()] == 0 {
		s.addVariable(l.Var())
	}
	return (s.internal[l.Var()] - 1) | Lit(l&1)
}

func (s *Solver) addVariable(external cnf.Var) {
	v := uint32(len(s.vars))
	s.internal[external] = Lit(2*v + 1)
	s.vars, s.values = append(s.vars, variable{external: external}), append(s.values, 0, 0)
	if len(s.watches) < len(s.values) {
		s.watches = append(s.watches, nil, nil)
	}
	s.watches[2*v], s.watches[2*v+1] = s.watches[2*v][:0], s.watches[2*v+1][:0]
	s.pushFront(v)
	s.search = v
}

// Add adds a clause, leaving out the literal except. No variable may occur twice, and some literal must remain.
func (s *Solver) Add(clause []cnf.Lit, except cnf.Lit) {
	s.learnt = s.learnt[:0]
	for _, l := range clause {
		if l != except {
			s.learnt = append(s.learnt, s.Internal(l))
		}
	}
	s.meter.Visit(1)
	r := s.addClause(s.learnt, 1<<len(s.cores))
	s.firstLemma, s.nextLemma = ref(len(s.words)), ref(len(s.words))
	if l := s.learnt[0]; len(s.learnt) == 1 && !s.refuted {
		if s.values[l] < 0 {
			s.refute(r)
		} else if s.values[l] == 0 {
			s.assign(l, r)
		}
	}
}

func (s *Solver) addClause(lits []Lit, core Core) ref {
	r := ref(len(s.words))
	s.words = append(append(s.words, Lit(len(lits)), Lit(len(s.cores))), lits...)
	s.cores = append(s.cores, core)
	if len(lits) > 1 {
		s.watches[lits[0]] = append(s.watches[lits[0]], watch{lits[1], r})
		s.watches[lits[1]] = append(s.watches[lits[1]], watch{lits[0], r})
	}
	return r
}

func (s *Solver) lits(r ref) []Lit { return s.words[r+headerWords:][:s.words[r]] }

// True reports whether l holds in the model that Solve has just found.
func (s *Solver) True(l Lit) bool { return s.values[l] > 0 }

// Core returns an unsatisfiable core, after Solve has refuted at most MaxCore clauses without assumptions.
func (s *Solver) Core() Core { return s.core }

// Needed marks each variable that alone satisfies some clause in the last model. Flipping any one of the other
// variables gives another model.
func (s *Solver) Needed(needed []bool) {
	clear(needed)
	values := s.values
	for words := s.words[:s.firstLemma]; len(words) > 0; {
		lits := words[headerWords:][:words[0]]
		words = words[headerWords+len(lits):]
		var holding, sum Lit
		for _, l := range lits {
			one := Lit(values[l]+1) >> 1
			holding, sum = holding+one, sum^(l&-one)
		}
		if holding == 1 {
			needed[sum.variable()] = true
		}
	}
	s.meter.Scan(int(s.firstLemma) / 2)
}

// RandomizePhases makes the next model differ from the last at random.
func (s *Solver) RandomizePhases(random *rand.PCG) {
	s.backtrack(0)
	var bits uint64
	for i := range s.vars {
		if i%64 == 0 {
			bits = random.Uint64()
		}
		s.vars[i].phase, bits = Lit(bits&1), bits>>1
	}
}

// Lemmas yields, in the caller's literals, the clauses learnt since it was last called. Each follows from earlier ones
// by propagation. With them, so does the refutation of any assumptions that Solve has refuted.
func (s *Solver) Lemmas() iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		for int(s.nextLemma) < len(s.words) {
			lits := s.lits(s.nextLemma)
			s.nextLemma += ref(headerWords + len(lits))
			s.external = s.external[:0]
			for _, l := range lits {
				s.external = append(s.external, s.External(l))
			}
			if !yield(s.external) {
				return
			}
		}
	}
}
