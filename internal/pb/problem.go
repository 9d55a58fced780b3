// Package pb has pseudo-Boolean problems: clauses, constraints on weighted sums, and an objective. MaxSAT is the special
// case whose only sum is the objective. A Problem is the input as it was read, against which every model is checked. Its
// Linear form is what the solvers work on.
package pb

import (
	"bufio"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Weight is a coefficient, a bound or a cost. It is never the lowest int64, so it can be negated.
type Weight int64

// MaxWeight bounds a weight, and also the absolute weights of a sum taken together. So no arithmetic on a sum overflows.
const MaxWeight Weight = math.MaxInt64

// A Product adds its weight to a sum if all its literals are true, so also if it has none. A soft clause is the product
// of its negated literals.
type Product struct {
	Weight Weight
	Lits   []cnf.Lit
}

// A Sum is a polynomial over literals. The zero value is 0.
type Sum struct {
	// lits has the literals of all products in a row. ends says where those of each product end.
	lits    []cnf.Lit
	ends    []int
	weights []Weight
	// magnitude is the sum of the absolute weights.
	magnitude Weight
}

// ErrOverflow is the error of a sum whose weights are too large.
var ErrOverflow = fmt.Errorf("the weights add up to more than the limit of %d (2^63-1)", MaxWeight)

// Add appends a product, unless the sum could then overflow.
func (s *Sum) Add(weight Weight, lits ...cnf.Lit) error {
	if weight < -MaxWeight || max(weight, -weight) > MaxWeight-s.magnitude {
		return ErrOverflow
	}
	s.magnitude += max(weight, -weight)
	s.weights = append(s.weights, weight)
	s.lits = append(s.lits, lits...)
	s.ends = append(s.ends, len(s.lits))
	return nil
}

// Products yields the products in order. The caller must not change their literals.
func (s *Sum) Products(yield func(Product) bool) {
	start := 0
	for i, end := range s.ends {
		if !yield(Product{s.weights[i], s.lits[start:end:end]}) {
			return
		}
		start = end
	}
}

// Len is the number of products.
func (s *Sum) Len() int { return len(s.weights) }

// Value returns the sum in a model.
func (s *Sum) Value(m cnf.Model) (value Weight) {
	for product := range s.Products {
		if holdsAll(m, product.Lits) {
			value += product.Weight
		}
	}
	return value
}

func holdsAll(m cnf.Model, lits []cnf.Lit) bool {
	for _, l := range lits {
		if !m.Holds(l) {
			return false
		}
	}
	return true
}

// A Relation compares a sum with a bound.
type Relation uint8

// The values of Relation.
const (
	AtLeast Relation = 1 << iota
	AtMost
	Equal = AtLeast | AtMost
)

// A Constraint bounds a sum.
type Constraint struct {
	Sum      Sum
	Relation Relation
	Bound    Weight
}

// A Goal says what a problem asks for.
type Goal uint8

// The values of Goal. Decide asks for any model.
const (
	Decide Goal = iota
	Minimize
	Maximize
)

// Better reports whether one value of the objective beats another.
func (g Goal) Better(a, b Weight) bool { return g == Minimize && a < b || g == Maximize && a > b }

// A Problem must not change while it is solved.
type Problem struct {
	// Clauses are the hard ones.
	Clauses     *cnf.Formula
	Constraints []Constraint
	Goal        Goal
	Objective   Sum
	// Vars is the number of variables that a model is to list.
	Vars int
}

// Check returns the objective's value in a model, or an error that names the first thing that the model leaves false.
func (p *Problem) Check(m cnf.Model) (Weight, error) {
	if err := m.Check(p.Clauses, nil); err != nil {
		return 0, err
	}
	for i := range p.Constraints {
		c := &p.Constraints[i]
		value := c.Sum.Value(m)
		if c.Relation&AtLeast != 0 && value < c.Bound || c.Relation&AtMost != 0 && value > c.Bound {
			return 0, fmt.Errorf("the model breaks constraint %d: its sum is %d, against the bound %d", i+1, value, c.Bound)
		}
	}
	return p.Objective.Value(m), nil
}

// Digest identifies the problem as it was read. Journals store it, so it must never change.
func (p *Problem) Digest() [sha256.Size]byte {
	hash := sha256.New()
	out := bufio.NewWriter(hash)
	put := func(n int64) { _, _ = out.Write(binary.AppendVarint(out.AvailableBuffer(), n)) }
	putLits := func(lits []cnf.Lit) {
		put(int64(len(lits)))
		for _, l := range lits {
			put(int64(l.DIMACS()))
		}
	}
	putSum := func(sum *Sum) {
		put(int64(sum.Len()))
		for product := range sum.Products {
			put(int64(product.Weight))
			putLits(product.Lits)
		}
	}
	put(int64(p.Goal))
	putSum(&p.Objective)
	put(int64(p.Clauses.Len()))
	for clause := range p.Clauses.Clauses() {
		putLits(clause)
	}
	for i := range p.Constraints {
		put(int64(p.Constraints[i].Relation))
		put(int64(p.Constraints[i].Bound))
		putSum(&p.Constraints[i].Sum)
	}
	// A hash takes all that it is given.
	_ = out.Flush()
	return [sha256.Size]byte(hash.Sum(nil))
}
