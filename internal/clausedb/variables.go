package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An Origin ties a formula to the input that it came from. It never changes, so any number of workers may share it.
type Origin struct {
	// VarMap gives each variable its number in the input, or one above all those if it was added. Proofs, models, the
	// stack and shared clauses use names.
	VarMap cnf.VarMap
	// NextExternal is the first name that is not taken.
	NextExternal cnf.Var
	// Gap has names below that which are free too. Only a proof can use them.
	Gap   cnf.Gap
	Stack extend.Stack
	// Witnesses says that a present variable may be a witness on the stack.
	Witnesses bool
}

// variables is what the store knows of each variable, also while it is closed.
type variables struct {
	varMap cnf.VarMap
	// ownerVars is how many of the variables the owner has. NewVar adds others.
	ownerVars int
	// late has the numbers of the last names, if those are out of order. Open sorts them in.
	late map[cnf.Var]cnf.Var
	// NewVar takes the name nextExternal, and leaves the next externalStride to other parts.
	nextExternal, externalStride cnf.Var
	gap                          cnf.Gap
	// reserved says that all names are kept for the input.
	reserved, witnesses bool
	// compacting says that the next renumbering drops the retired variables.
	compacting bool
	flags      []flags
	// clauseSizes sums, as of the last Close, the sizes of each variable's clauses. A difference at Open shows what the
	// engine has changed in between.
	clauseSizes []uint32
	// irredundant counts those clauses, likewise.
	irredundant int
	// units has the names of the fixed literals that were retired. The first sorted of them are in order.
	units  []cnf.Lit
	sorted int
	// merged has the names of each two literals of which one replaced the other.
	merged [][2]cnf.Lit
}

type flags uint8

// A Touch tells one technique that a variable is worth another look.
type Touch uint8

// The kinds of Touch. Every variable has them all at first.
const (
	// Eliminable: an irredundant clause has gone.
	Eliminable Touch = 1 << iota
	// Grown: a clause is new.
	Grown

	allTouches = flags(Eliminable | Grown)
)

const (
	// frozen variables are assumed, and may be neither witnesses nor dropped.
	frozen flags = 1 << (2 + iota)
	// fixed and replaced variables are still in the clauses that wait for Propagate.
	fixed
	replaced
	// dropped variables are on the stack, and in no clause after Settle.
	dropped
)

func newVariables(vars int, origin Origin) variables {
	v := variables{ownerVars: vars, varMap: slices.Clip(origin.VarMap), late: map[cnf.Var]cnf.Var{}, nextExternal: origin.NextExternal, gap: origin.Gap, witnesses: origin.Witnesses, flags: make([]flags, vars)}
	for i := range v.flags {
		v.flags[i] = allTouches
	}
	return v
}

// Vars is the number of variables, active or not.
func (v *variables) Vars() int { return len(v.flags) }

// Irredundant counts those clauses, as of the last Open or Close.
func (v *variables) Irredundant() int { return v.irredundant }

// VarMap returns the names of the variables. They are sorted while the store is open.
func (v *variables) VarMap() cnf.VarMap { return v.varMap }

// HasWitnesses reports whether completing a model may flip a present variable. Learnt clauses then need not follow from
// the irredundant ones.
func (v *variables) HasWitnesses() bool { return v.witnesses }

// Active reports whether x is neither fixed, replaced nor eliminated.
func (v *variables) Active(x cnf.Var) bool { return v.flags[x]&(fixed|replaced|dropped) == 0 }

// Removable reports whether x is active, and may be eliminated or be a witness.
func (v *variables) Removable(x cnf.Var) bool { return v.flags[x]&(fixed|replaced|dropped|frozen) == 0 }

// Touched reports whether x has the touch.
func (v *variables) Touched(x cnf.Var, touch Touch) bool { return v.flags[x]&flags(touch) != 0 }

// Touch gives x the touch.
func (v *variables) Touch(x cnf.Var, touch Touch) { v.flags[x] |= flags(touch) }

// Untouch takes the touch from x.
func (v *variables) Untouch(x cnf.Var, touch Touch) { v.flags[x] &^= flags(touch) }

// Internal returns the literal with a name, and false unless it is present.
func (v *variables) Internal(name cnf.Lit) (cnf.Lit, bool) {
	l, known := v.number(name)
	return l, known && v.flags[l.Var()]&(replaced|dropped) == 0
}

// Present appends the internal literals of those of the externals that are present.
func (v *variables) Present(lits, externals []cnf.Lit) []cnf.Lit {
	for _, external := range externals {
		if l, present := v.Internal(external); present {
			lits = append(lits, l)
		}
	}
	return lits
}

// number is Internal for any variable that has a number.
func (v *variables) number(name cnf.Lit) (cnf.Lit, bool) {
	l, known := v.varMap[:len(v.varMap)-len(v.late)].Internal(name)
	if known {
		return l, int(l.Var()) < len(v.flags)
	}
	x, known := v.late[name.Var()]
	return x.Pos() | name&1, known
}

// numbered appends the literals with these names, which all have numbers.
func (v *variables) numbered(lits, names []cnf.Lit) []cnf.Lit {
	for _, name := range names {
		l, _ := v.number(name)
		lits = append(lits, l)
	}
	return lits
}

// WasFixed reports whether the literal with a name was fixed as true, and retired.
func (v *variables) WasFixed(name cnf.Lit) bool {
	if v.sorted < len(v.units) {
		slices.Sort(v.units)
		v.sorted = len(v.units)
	}
	_, found := slices.BinarySearch(v.units, name)
	return found
}

// Freeze protects the variables of these literals, or ends that protection.
func (v *variables) Freeze(lits []cnf.Lit, on bool) {
	for _, l := range lits {
		v.flags[l.Var()] &^= frozen
		if on {
			v.flags[l.Var()] |= frozen
		}
	}
}

// ForbidNewVars lets no technique add a variable, since the input may come to use any name.
func (v *variables) ForbidNewVars() { v.reserved = true }

func (v *variables) room() int {
	if v.reserved {
		return 0
	}
	return max(0, cnf.MaxVars-int(v.nextExternal))
}

// NewVar adds a variable, and reports false if no name is left. Only the maker of the common formula may call it.
func (s *DB) NewVar() (cnf.Var, bool) {
	if s.room() == 0 {
		return 0, false
	}
	x := cnf.Var(s.Vars())
	s.varMap = append(s.varMap.Explicit(int(x)), s.nextExternal)
	s.nextExternal += 1 + s.externalStride
	s.proof.SetVarMap(s.varMap)
	s.flags, s.marks = append(s.flags, allTouches), append(s.marks, false, false)
	s.aliases = mem.Extend(s.aliases, int(x)+1)
	s.lists = mem.Extend(s.lists, 2*int(x)+2)
	s.lists[x.Pos()], s.lists[x.Neg()] = list{}, list{}
	return x, true
}
