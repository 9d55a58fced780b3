// Package counter recognises cardinality constraints that are encoded with auxiliary variables: sequential counters,
// totalizers and merge sorting networks, in one direction or both. Such an encoding puts its inputs in an order that
// the constraint does not have, and so hides symmetry.
//
// The package guesses which variables are inputs, and takes each connected component of the others for an encoding. It
// then works out what the component says about its inputs. That part is exact, so a wrong guess only finds less.
package counter

import (
	"slices"

	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// A Counter stands for all clauses of its auxiliary variables. An assignment of Lits can be extended to a model of
// those clauses exactly if Allowed holds for the number of true ones.
type Counter struct {
	Lits      []cnf.Lit
	Allowed   []bool
	Auxiliary []cnf.Var
}

// Negated returns the same constraint, on the negations of the literals.
func (c Counter) Negated() Counter {
	c.Lits, c.Allowed = cnf.Negated(c.Lits), slices.Clone(c.Allowed)
	slices.Reverse(c.Allowed)
	return c
}

const minInputs = 3

// Find returns counters of a flushed database, with three inputs or more. No auxiliary variable belongs to two, or is
// an input. The budget grows by reward for each clause that is explained.
func Find(db *clausedb.DB, bonus *effort.Bonus, reward effort.Ticks) []Counter {
	budget := bonus.Left()
	certain, likely := guessInputs(db)
	bonus.Allow(budget)
	counters, explained := findAround(db, likely, bonus, reward)
	if !slices.Equal(certain, likely) {
		others, more := findAround(db, certain, bonus, reward)
		if more > explained {
			return others
		}
	}
	return counters
}

// findAround returns the counters with the given inputs, and how many clauses they stand for.
func findAround(db *clausedb.DB, isInput []bool, bonus *effort.Bonus, reward effort.Ticks) (counters []Counter, clauses int) {
	s := splitter{db: db, isInput: isInput, reached: make([]bool, db.Vars()), local: make([]cnf.Var, db.Vars())}
	for v := range cnf.Var(db.Vars()) {
		if bonus.Exhausted() {
			break
		}
		if s.isInput[v] || s.reached[v] || db.NumOccurrences(v.Pos())+db.NumOccurrences(v.Neg()) == 0 {
			continue
		}
		part := s.componentOf(v)
		if part == nil || len(part.vars)-int(part.auxiliary) < minInputs {
			continue
		}
		if root := newExplainer(part, bonus, reward).explain(); root != nil {
			counters = append(counters, part.counter(root))
			clauses += int(part.Len())
		}
	}
	return counters, clauses
}

// guessInputs marks the variables with a long clause, which none of the encodings has. likely adds those with many binary
// clauses, or with several ternary ones of one sign, which auxiliary variables seldom have.
func guessInputs(db *clausedb.DB) (certain, likely []bool) {
	const maxBinary, maxUniform = 8, 2
	certain, likely = make([]bool, db.Vars()), make([]bool, db.Vars())
	binary, uniform := make([]uint32, 2*db.Vars()), make([]uint32, db.Vars())
	for r := range db.All() {
		lits := db.Lits(r)
		if db.Redundant(r) {
			continue
		}
		oneSign := len(lits) == 3 && lits[0].Negated() == lits[1].Negated() && lits[1].Negated() == lits[2].Negated()
		for _, l := range lits {
			v := l.Var()
			if len(lits) == 2 {
				binary[l]++
			}
			if oneSign {
				uniform[v]++
			}
			certain[v] = certain[v] || len(lits) > 3
			likely[v] = likely[v] || certain[v] || binary[l] > maxBinary || uniform[v] > maxUniform
		}
		db.Meter.Scan(2 * len(lits))
	}
	return certain, likely
}

// A component has the clauses of some connected auxiliary variables. It numbers its variables anew, the auxiliary ones
// first.
type component struct {
	// vars has the database's variable for each.
	vars      []cnf.Var
	auxiliary cnf.Var
	clausetable.Table
}

func (c *component) counter(root *node) Counter {
	found := Counter{Auxiliary: c.vars[:c.auxiliary], Allowed: make([]bool, len(root.lits)+1)}
	for _, l := range root.lits {
		found.Lits = append(found.Lits, c.vars[l.Var()].Lit(!l.Negated()))
	}
	for _, count := range root.live {
		found.Allowed[count] = true
	}
	return found
}

type splitter struct {
	db               *clausedb.DB
	isInput, reached []bool
	// local has each variable's number in the last component that had it.
	local []cnf.Var
	own   []clausedb.Ref
}

// componentOf returns nil if the budget ends.
func (s *splitter) componentOf(start cnf.Var) *component {
	c := &component{}
	s.reached[start] = true
	s.number(c, start)
	var refs []clausedb.Ref
	for next := 0; next < len(c.vars); next++ {
		if s.db.Meter.Exhausted() {
			return nil
		}
		v := c.vars[next]
		s.own = append(append(s.own[:0], s.db.Occurrences(v.Pos())...), s.db.Occurrences(v.Neg())...)
		for _, r := range s.own {
			s.db.Meter.Visit(2)
			first := true
			for _, l := range s.db.Lits(r) {
				if other := l.Var(); !s.isInput[other] {
					if !s.reached[other] {
						s.reached[other] = true
						s.number(c, other)
					}
					first = first && s.local[other] >= s.local[v]
				}
			}
			if first {
				refs = append(refs, r)
			}
		}
	}
	c.auxiliary = cnf.Var(len(c.vars))
	if !s.copyClauses(c, refs) {
		return nil
	}
	return c
}

// number gives a variable its place in the component, unless it has one.
func (s *splitter) number(c *component, v cnf.Var) cnf.Var {
	if known := s.local[v]; int(known) >= len(c.vars) || c.vars[known] != v {
		s.local[v] = cnf.Var(len(c.vars))
		c.vars = append(c.vars, v)
	}
	return s.local[v]
}

// copyClauses reports false if the budget does not allow for that.
func (s *splitter) copyClauses(c *component, refs []clausedb.Ref) bool {
	// No clause of an auxiliary variable has over three literals.
	const maxSize = 3
	if effort.Ticks(maxSize*len(refs)) > s.db.Meter.Left() {
		return false
	}
	c.Table = clausetable.New(0, len(refs), maxSize*len(refs))
	var clause []cnf.Lit
	for _, r := range refs {
		clause = clause[:0]
		for _, l := range s.db.Lits(r) {
			clause = append(clause, s.number(c, l.Var()).Lit(!l.Negated()))
		}
		c.Add(clause)
	}
	c.Vars = len(c.vars)
	s.db.Meter.Visit(len(c.Pool))
	return c.Index(func() bool { return !s.db.Meter.Stopped() })
}
