package cnf

import "slices"

// VarMap lists, in rising order, the input variable behind each variable of a renumbered formula. Nil means that the
// numbers are the input's own.
type VarMap []Var

// sparseSlack is how many unused variables are too few to be worth removing.
const sparseSlack = 1 << 16

// Sparse reports whether arrays indexed by the variables would dwarf the clauses.
func (f *Formula) Sparse() bool { return f.used > f.literals+sparseSlack }

// Dense returns f itself, or if that is Sparse a copy whose variables have no gaps.
func (f *Formula) Dense() (*Formula, VarMap) {
	if !f.Sparse() {
		return f, nil
	}
	names := make(VarMap, 0, f.literals)
	for clause := range f.Clauses() {
		for _, l := range clause {
			names = append(names, l.Var())
		}
	}
	slices.Sort(names)
	names = slices.Compact(names)

	dense := new(Formula)
	var renamed []Lit
	for clause := range f.Clauses() {
		renamed = renamed[:0]
		for _, l := range clause {
			inner, _ := names.Internal(l)
			renamed = append(renamed, inner)
		}
		dense.Add(renamed...)
	}
	return dense, names
}

// External returns the input's literal for l.
func (n VarMap) External(l Lit) Lit {
	if n == nil {
		return l
	}
	return n[l.Var()].Pos() | l&1
}

// Internal is the inverse of Outer. It reports false if l was left out, and then returns the next variable that was
// not.
func (n VarMap) Internal(l Lit) (Lit, bool) {
	if n == nil {
		return l, true
	}
	i, found := slices.BinarySearch(n, l.Var())
	return Var(i).Pos() | l&1, found
}

// Explicit returns the names of so many variables as a list, also if n is nil.
func (n VarMap) Explicit(vars int) VarMap {
	for v := len(n); v < vars; v++ {
		n = append(n, Var(v))
	}
	return n
}

// A Gap is the variables from From on and below To, none of which is in a clause.
type Gap struct{ From, To Var }

// Len is the number of variables in it.
func (g Gap) Len() int { return int(g.To - g.From) }

// WidestGap returns the widest among a formula's own variables, given the names that Dense returned. If those are nil,
// it looks only above the highest variable in a clause.
func (f *Formula) WidestGap(names VarMap) Gap {
	widest := Gap{Var(f.UsedVars()), Var(f.Vars())}
	from := Var(0)
	for _, name := range names {
		if gap := (Gap{from, name}); gap.Len() > widest.Len() {
			widest = gap
		}
		from = name + 1
	}
	return widest
}
