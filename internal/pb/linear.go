package pb

import (
	"fmt"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Linear is a problem in the form that the solvers take. Its variables have no gaps, and each product has a variable
// of its own. It minimises a cost, which is a sum of positive weights.
type Linear struct {
	Problem *Problem
	Vars    int
	// Clauses have no variable twice. They define the products, except those of soft clauses.
	Clauses *cnf.Formula
	// Rows are the constraints that are no clauses. No single term breaks one.
	Rows []Row
	// Objective has no variable twice, and the heaviest term first.
	Objective []Term
	// Soft has the soft clauses of two or more literals. Each begins with its penalty, a new variable that only the
	// objective has besides.
	Soft *cnf.Formula

	// external has the problem's variable for each of the first variables.
	external cnf.VarMap
	// products has, for each other product, its variable and then its negated literals, like Soft.
	products *cnf.Formula
	// offset is what the cost lacks of the objective's value, or of its negation if the goal is Maximize.
	offset Weight
}

// A linearizer holds what is needed only to make a Linear.
type linearizer struct {
	*Linear
	internal cnf.Table[cnf.Var]
	// named finds the variable of a product by its sorted literals.
	named map[string]cnf.Lit
	// coefficients are those of the positive literals in the sum at hand, which has the listed variables.
	coefficients []Weight
	listed       []cnf.Var
	lits         []cnf.Lit
}

// Linearize returns the problem's linear form.
func Linearize(p *Problem) *Linear {
	z := linearizer{
		Linear: &Linear{Problem: p, Clauses: new(cnf.Formula), Soft: new(cnf.Formula), products: new(cnf.Formula)},
		named:  map[string]cnf.Lit{},
	}
	z.numberVariables()
	for clause := range p.Clauses.Clauses() {
		if lits, tautology := z.rename(clause); !tautology {
			z.Clauses.Add(lits...)
		}
	}
	for i := range p.Constraints {
		c := &p.Constraints[i]
		if c.Relation&AtMost != 0 {
			z.addRow(&c.Sum, 1, c.Bound)
		}
		if c.Relation&AtLeast != 0 {
			z.addRow(&c.Sum, -1, -c.Bound)
		}
	}
	z.Objective, z.offset = z.terms(&p.Objective, z.sign(), true)
	return z.Linear
}

func (l *Linear) sign() Weight {
	if l.Problem.Goal == Maximize {
		return -1
	}
	return 1
}

func (z *linearizer) numberVariables() {
	var used cnf.Model
	use := func(lits []cnf.Lit) {
		for _, l := range lits {
			used.Set(l.Var().Pos())
		}
	}
	for clause := range z.Problem.Clauses.Clauses() {
		use(clause)
	}
	for i := range z.Problem.Constraints {
		use(z.Problem.Constraints[i].Sum.lits)
	}
	use(z.Problem.Objective.lits)
	for i, word := range used.Words() {
		for x := range cnf.VarsOf(i, word) {
			z.internal.Swap(x, uint32(z.newVar()))
			z.external = append(z.external, x)
		}
	}
}

func (z *linearizer) newVar() cnf.Var {
	z.coefficients = append(z.coefficients, 0)
	z.Vars++
	return cnf.Var(z.Vars - 1)
}

// rename returns the internal literals without repeats, until the next call, and whether two of them are opposite.
func (z *linearizer) rename(external []cnf.Lit) (_ []cnf.Lit, opposite bool) {
	z.lits = z.lits[:0]
	for _, l := range external {
		z.lits = append(z.lits, cnf.Var(z.internal.Get(l.Var())).Lit(!l.Negated()))
	}
	return cnf.Normalize(z.lits)
}

// terms returns a sum times a sign as positive terms and a constant. Each value that the constant takes on the way is
// that of some of the products, so it cannot overflow.
func (z *linearizer) terms(sum *Sum, sign Weight, isObjective bool) (terms []Term, constant Weight) {
	for product := range sum.Products {
		weight := sign * product.Weight
		lits, neverTrue := z.rename(product.Lits)
		switch {
		case neverTrue || weight == 0:
		case len(lits) == 0:
			constant += weight
		default:
			l := z.literalOf(lits, isObjective && weight > 0)
			if l.Negated() {
				constant += weight
				weight = -weight
			}
			z.coefficients[l.Var()] += weight
			z.listed = append(z.listed, l.Var())
		}
	}
	for _, x := range z.listed {
		if weight := z.coefficients[x]; weight != 0 {
			terms = append(terms, Term{x.Lit(weight > 0), max(weight, -weight)})
			constant += min(weight, 0)
			z.coefficients[x] = 0
		}
	}
	z.listed = z.listed[:0]
	SortTerms(terms)
	return terms, constant
}

// literalOf returns a literal for a product. That of a soft clause need only be true if the product is.
func (z *linearizer) literalOf(lits []cnf.Lit, soft bool) cnf.Lit {
	if len(lits) == 1 {
		return lits[0]
	}
	if soft {
		penalty := z.newVar().Pos()
		z.Soft.Add(append([]cnf.Lit{penalty}, cnf.Negated(lits)...)...)
		return penalty
	}
	slices.Sort(lits)
	key := string(cnf.AppendClause(nil, lits, nil))
	output, known := z.named[key]
	if !known {
		output = z.newVar().Pos()
		z.named[key] = output
		definition := append([]cnf.Lit{output}, cnf.Negated(lits)...)
		z.products.Add(definition...)
		z.Clauses.Add(definition...)
		for _, l := range lits {
			z.Clauses.Add(output.Not(), l)
		}
	}
	return output
}

// addRow requires that a sum times a sign is at most a bound.
func (z *linearizer) addRow(sum *Sum, sign, bound Weight) {
	terms, least := z.terms(sum, sign, false)
	switch {
	case bound < least:
		z.Clauses.Add()
		return
	case bound >= least+Total(terms):
		return
	}
	row := Row{terms, bound - least}
	for len(row.Terms) > 0 && row.Terms[0].Weight > row.Max {
		z.Clauses.Add(row.Terms[0].Lit.Not())
		row.Terms = row.Terms[1:]
	}
	if Total(row.Terms) <= row.Max {
		return
	}
	row = row.Tightened()
	if row.IsCardinality() && row.Max == Weight(len(row.Terms)-1) {
		z.Clauses.Add(cnf.Negated(Lits(row.Terms))...)
	} else {
		z.Rows = append(z.Rows, row)
	}
}

// Value turns a cost into a value of the problem's objective.
func (l *Linear) Value(cost Weight) Weight { return l.sign() * (cost + l.offset) }

// Cost is the inverse of Value.
func (l *Linear) Cost(value Weight) Weight { return l.sign()*value - l.offset }

// Values give each variable of a Linear a value.
type Values []bool

// FirstValues returns the values of a model's first variables. In a model of an encoding, those are the Linear's.
func FirstValues(model cnf.Model, vars int) Values {
	values := make(Values, vars)
	for v := range values {
		values[v] = model.Holds(cnf.Var(v).Pos())
	}
	return values
}

// Holds reports whether l is true.
func (v Values) Holds(l cnf.Lit) bool { return v[l.Var()] != l.Negated() }

// A Solution is a model that has been checked against the problem. It never changes.
type Solution struct {
	Values Values
	Model  cnf.Model
	Cost   Weight
}

// Complete gives each product's variable its true value, and returns the cost.
func (l *Linear) Complete(values Values) (cost Weight) {
	for _, definitions := range [...]*cnf.Formula{l.Soft, l.products} {
		for clause := range definitions.Clauses() {
			values[clause[0].Var()] = !slices.ContainsFunc(clause[1:], values.Holds)
		}
	}
	for _, t := range l.Objective {
		if values.Holds(t.Lit) {
			cost += t.Weight
		}
	}
	return cost
}

// ValuesOf returns the values that a model of the problem gives its own variables.
func (l *Linear) ValuesOf(m cnf.Model) Values {
	values := make(Values, l.Vars)
	for v, x := range l.external {
		values[v] = m.Holds(x.Pos())
	}
	return values
}

// Check checks the values and their cost against the problem as it was read. The solution keeps the values.
func (l *Linear) Check(values Values) (*Solution, error) {
	s := &Solution{Values: values, Cost: l.Complete(values)}
	for v, x := range l.external {
		s.Model.Set(x.Lit(values[v]))
	}
	value, err := l.Problem.Check(s.Model)
	if err == nil && value != l.Value(s.Cost) {
		err = fmt.Errorf("the model's cost is %d, and not %d", value, l.Value(s.Cost))
	}
	return s, err
}

// Size counts the literals and terms.
func (l *Linear) Size() int {
	size := l.Clauses.Literals() + l.Soft.Literals() + len(l.Objective)
	for _, row := range l.Rows {
		size += len(row.Terms)
	}
	return size
}
