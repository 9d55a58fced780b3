package clausedb

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An Origin ties a formula to the input that it came from. It never changes, so any number of workers may share it.
type Origin struct {
	// VarMap gives each variable its external number: that of the input, or a higher one if it was added. Proofs,
	// models, the extension stack and shared clauses use external variables.
	VarMap cnf.VarMap
	// NextExternal is the first unused external variable.
	NextExternal cnf.Var
	// Gap is a range of unused external variables below NextExternal. Only a proof can use them.
	Gap   cnf.Gap
	Stack extend.Stack
	// Witnesses says that a present variable may be a witness on the stack.
	Witnesses bool
	// Index, unless nil, is the inverse of VarMap.
	Index cnf.VarIndex
}

// Findings are the variables that have left a formula for a value or for another variable, in external literals and in
// the order in which they left. They follow from the input, and stay in the proof.
type Findings struct {
	Units []cnf.Lit
	// Merged has pairs of literals, of which the first has replaced the second.
	Merged [][2]cnf.Lit
}

// Since returns what was found after some earlier findings of the same database.
func (f Findings) Since(earlier Findings) Findings {
	return Findings{f.Units[len(earlier.Units):], f.Merged[len(earlier.Merged):]}
}

// Clauses yields the units, and the binary clauses of the equivalences.
func (f Findings) Clauses(yield func([]cnf.Lit) bool) {
	for _, l := range f.Units {
		if !yield([]cnf.Lit{l}) {
			return
		}
	}
	for _, pair := range f.Merged {
		if !yield([]cnf.Lit{pair[0].Not(), pair[1]}) || !yield([]cnf.Lit{pair[0], pair[1].Not()}) {
			return
		}
	}
}

// variables is what the database knows of each variable, also while it is closed.
type variables struct {
	varMap cnf.VarMap
	// index is nil unless varMap is that of a snapshot.
	index cnf.VarIndex
	// ownerVars is how many of the variables the owner has. NewVar adds others.
	ownerVars int
	// late maps external to internal variables for the tail of varMap that is out of order. SortVars empties it.
	late map[cnf.Var]cnf.Var
	// NewVar takes nextExternal, and leaves the next externalStride variables to other parts.
	nextExternal, externalStride cnf.Var
	gap                          cnf.Gap
	// reserved says that all external variables are kept for the input.
	reserved, witnesses bool
	// compacting says that the next renumbering removes the dropped variables.
	compacting bool
	flags      []flags
	// clauseSizes sums, as of the last Close, the sizes of each variable's clauses. A difference at Open shows what the
	// engine has changed in between.
	clauseSizes []uint32
	// irredundant counts the irredundant clauses, as of the last Open or Close.
	irredundant int
	// found only grows, so snapshots can share it. sortedUnits is a copy of its units, for WasFixed.
	found       Findings
	sortedUnits []cnf.Lit
}

type flags uint8

// A Touch is a flag on a variable which tells one technique that the variable is worth another look.
type Touch uint8

// The kinds of Touch. Every variable has them all at first.
const (
	// Eliminable says that an irredundant clause of the variable was removed.
	Eliminable Touch = 1 << iota
	// Subsumable says that a clause of the variable was added.
	Subsumable

	allTouches = flags(Eliminable | Subsumable)
)

const (
	// frozen variables are assumed, and may be neither witnesses nor dropped.
	frozen flags = 1 << (2 + iota)
	// fixed and replaced variables are still in the clauses that wait for Propagate.
	fixed
	replaced
	// dropped variables are on the extension stack, and in no clause after Flush.
	dropped
)

func newVariables(vars int, origin Origin) variables {
	return variables{
		ownerVars: vars, varMap: slices.Clip(origin.VarMap), index: origin.Index, late: map[cnf.Var]cnf.Var{}, nextExternal: origin.NextExternal,
		gap: origin.Gap, witnesses: origin.Witnesses, flags: slices.Repeat([]flags{allTouches}, vars),
	}
}

// Vars is the number of variables, active or not.
func (v *variables) Vars() int { return len(v.flags) }

// ActiveVars counts the variables that are Active.
func (v *variables) ActiveVars() (count int) {
	for x := range cnf.Var(v.Vars()) {
		if v.Active(x) {
			count++
		}
	}
	return count
}

// Irredundant counts the irredundant clauses, as of the last Open or Close.
func (v *variables) Irredundant() int { return v.irredundant }

// VarMap returns the external variable of each internal one. It is sorted while the database is open.
func (v *variables) VarMap() cnf.VarMap { return v.varMap }

// NextExternal is above every external variable so far.
func (v *variables) NextExternal() cnf.Var { return v.nextExternal }

// HasWitnesses reports whether extending a model may flip a present variable. Learnt clauses then need not follow from
// the irredundant ones.
func (v *variables) HasWitnesses() bool { return v.witnesses }

// Active reports whether x is neither fixed, replaced nor eliminated.
func (v *variables) Active(x cnf.Var) bool { return v.flags[x]&(fixed|replaced|dropped) == 0 }

// Removable reports whether x is active, and may be eliminated or be a witness.
func (v *variables) Removable(x cnf.Var) bool { return v.flags[x]&(fixed|replaced|dropped|frozen) == 0 }

// Touched reports whether x has the flag.
func (v *variables) Touched(x cnf.Var, touch Touch) bool { return v.flags[x]&flags(touch) != 0 }

// Touch sets the flag of x.
func (v *variables) Touch(x cnf.Var, touch Touch) { v.flags[x] |= flags(touch) }

// Untouch clears the flag of x.
func (v *variables) Untouch(x cnf.Var, touch Touch) { v.flags[x] &^= flags(touch) }

// Internal maps an external literal, and reports whether it is present: numbered, and neither replaced nor dropped.
func (v *variables) Internal(external cnf.Lit) (cnf.Lit, bool) {
	l, known := v.number(external)
	return l, known && v.flags[l.Var()]&(replaced|dropped) == 0
}

// Present appends to lits the internal literal of each external literal that is present.
func (v *variables) Present(lits, externals []cnf.Lit) []cnf.Lit {
	for _, external := range externals {
		if l, present := v.Internal(external); present {
			lits = append(lits, l)
		}
	}
	return lits
}

// number is like Internal, but also accepts replaced and dropped variables.
func (v *variables) number(external cnf.Lit) (cnf.Lit, bool) {
	if v.index != nil {
		return v.index.Internal(external)
	}
	l, known := v.varMap[:len(v.varMap)-len(v.late)].Internal(external)
	if known {
		return l, int(l.Var()) < len(v.flags)
	}
	x, known := v.late[external.Var()]
	return x.Pos() | external&1, known
}

// numbered appends to lits the internal literal of each external literal, which must have one.
func (v *variables) numbered(lits, externals []cnf.Lit) []cnf.Lit {
	for _, external := range externals {
		l, _ := v.number(external)
		lits = append(lits, l)
	}
	return lits
}

// WasFixed reports whether an external literal was fixed as true and then dropped.
func (v *variables) WasFixed(external cnf.Lit) bool {
	if fresh := v.found.Units[len(v.sortedUnits):]; len(fresh) > 0 {
		v.sortedUnits = append(v.sortedUnits, fresh...)
		slices.Sort(v.sortedUnits)
	}
	_, found := slices.BinarySearch(v.sortedUnits, external)
	return found
}

// Freeze freezes the variables of these literals, or thaws them if on is false.
func (v *variables) Freeze(lits []cnf.Lit, on bool) {
	for _, l := range lits {
		v.flags[l.Var()] &^= frozen
		if on {
			v.flags[l.Var()] |= frozen
		}
	}
}

// ForbidNewVars lets no technique add a variable, since later input may use any external variable.
func (v *variables) ForbidNewVars() { v.reserved = true }

func (v *variables) room() int {
	if v.reserved {
		return 0
	}
	return max(0, cnf.MaxVars-int(v.nextExternal))
}

// NewVar adds a variable, and reports false if none is left. Only the preprocessing worker may call it.
func (db *DB) NewVar() (cnf.Var, bool) {
	if db.room() == 0 {
		return 0, false
	}
	x := cnf.Var(db.Vars())
	db.varMap = append(db.varMap.Explicit(int(x)), db.nextExternal)
	db.index = nil
	db.nextExternal += 1 + db.externalStride
	db.proof.SetVarMap(db.varMap)
	db.flags = append(db.flags, allTouches)
	db.marks = append(db.marks, false, false)
	db.aliases = mem.Extend(db.aliases, int(x)+1)
	db.lists = mem.Extend(db.lists, 2*int(x)+2)
	db.lists[x.Pos()], db.lists[x.Neg()] = list{}, list{}
	return x, true
}
