package cnf

import (
	"iter"
	"slices"
)

// A VarMap lists the external variable of each internal variable, in rising order. Nil is the identity.
type VarMap []Var

// sparseSlack is how many unused variables are too few to be worth removing.
const sparseSlack = 1 << 16

// Sparse reports whether arrays indexed by the variables would dwarf the clauses.
func (f *Formula) Sparse() bool { return f.used > f.literals+sparseSlack }

// Dense returns f and nil or, if f is Sparse, a copy whose variables have no gaps and the copy's VarMap.
func (f *Formula) Dense() (*Formula, VarMap) {
	if !f.Sparse() {
		return f, nil
	}
	varMap := make(VarMap, 0, f.literals)
	for clause := range f.Clauses() {
		for _, l := range clause {
			varMap = append(varMap, l.Var())
		}
	}
	slices.Sort(varMap)
	varMap = slices.Compact(varMap)

	dense := new(Formula)
	var renumbered []Lit
	for clause := range f.Clauses() {
		renumbered = renumbered[:0]
		for _, l := range clause {
			internal, _ := varMap.Internal(l)
			renumbered = append(renumbered, internal)
		}
		dense.Add(renumbered...)
	}
	return dense, varMap
}

// External returns the external literal of l.
func (m VarMap) External(l Lit) Lit {
	if m == nil {
		return l
	}
	return m[l.Var()].Pos() | l&1
}

// External yields the clauses in external literals. Each lasts until the next is yielded.
func (f *Formula) External(varMap VarMap) iter.Seq[[]Lit] {
	return func(yield func([]Lit) bool) {
		var external []Lit
		for clause := range f.Clauses() {
			external = external[:0]
			for _, l := range clause {
				external = append(external, varMap.External(l))
			}
			if !yield(external) {
				return
			}
		}
	}
}

// Internal is the inverse of External. If l has no internal variable, it reports false and returns the next higher one.
func (m VarMap) Internal(l Lit) (Lit, bool) {
	if m == nil {
		return l, true
	}
	i, found := slices.BinarySearch(m, l.Var())
	return Var(i).Pos() | l&1, found
}

// A VarIndex lists the internal variable of each external one, or NoVar. It spares a VarMap its binary search.
type VarIndex []Var

// Index returns the inverse of an explicit map, or nil if that would dwarf the map.
func (m VarMap) Index() VarIndex {
	const maxRatio = 64
	if len(m) == 0 || int(m[len(m)-1])/maxRatio > len(m) {
		return nil
	}
	index := slices.Repeat(VarIndex{NoVar}, int(m[len(m)-1])+1)
	for internal, external := range m {
		index[external] = Var(internal)
	}
	return index
}

// Internal reports false if l has no internal variable.
func (x VarIndex) Internal(l Lit) (Lit, bool) {
	if int(l.Var()) >= len(x) || x[l.Var()] == NoVar {
		return 0, false
	}
	return x[l.Var()].Pos() | l&1, true
}

// Explicit returns the map as a list of at least vars entries, also if m is nil.
func (m VarMap) Explicit(vars int) VarMap {
	for v := len(m); v < vars; v++ {
		m = append(m, Var(v))
	}
	return m
}

// A Gap is a range of variables that occur in no clause. It includes From and excludes To.
type Gap struct{ From, To Var }

// Len is the number of variables in the gap.
func (g Gap) Len() int { return int(g.To - g.From) }

// WidestGap returns the widest gap among a formula's variables, given the map that Dense returned. If the map is nil,
// it looks only above the highest variable in a clause.
func (f *Formula) WidestGap(varMap VarMap) Gap {
	widest := Gap{Var(f.UsedVars()), Var(f.Vars())}
	from := Var(0)
	for _, external := range varMap {
		if gap := (Gap{from, external}); gap.Len() > widest.Len() {
			widest = gap
		}
		from = external + 1
	}
	return widest
}
