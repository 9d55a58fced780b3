package gates

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

// An XOR constraint on n variables rules out half of their assignments. Each of those takes a clause on all n
// variables, unless a shorter clause covers it. So the search first counts the clauses on each set of variables, which
// is called a scope, and then examines the scopes that have many.

// MaxXORSize bounds the variables of a scope that is examined.
const MaxXORSize = 8

// HashVars is the same for all clauses on the same variables.
func HashVars(lits []cnf.Lit) (sum uint64) {
	for _, l := range lits {
		mixed := (uint64(l.Var()) + 1) * 0x9e3779b97f4a7c15
		sum += (mixed ^ mixed>>29) * 0xbf58476d1ce4e5b9
	}
	return sum
}

// A Tally counts the clauses so far on one scope, up to 255. Scopes are told apart by a hash, so it may be too high.
type Tally[R ~uint32] struct {
	First R
	Count uint8
	check uint16
}

// Census yields each clause with the tally of its scope, itself included. It ends early if the meter stops.
func Census[R ~uint32](formula Formula[R], clauses []R, meter *effort.Meter) iter.Seq2[R, Tally[R]] {
	return func(yield func(R, Tally[R]) bool) {
		tallies := mem.Make[Tally[R]](2*len(clauses), 2*len(clauses))
		defer mem.Release(tallies)
		for _, r := range clauses {
			hash := HashVars(formula.Lits(r))
			slot, _ := bits.Mul64(hash, uint64(len(tallies)))
			check := uint16(hash >> 16)
			for tallies[slot].Count > 0 && tallies[slot].check != check {
				slot++
				if slot == uint64(len(tallies)) {
					slot = 0
				}
			}
			t := &tallies[slot]
			if t.Count == 0 {
				t.First, t.check = r, check
			}
			t.Count = max(t.Count, t.Count+1)
			meter.Visit(1)
			if meter.Stopped() || !yield(r, *t) {
				return
			}
		}
	}
}

// Scope returns a clause's variables, sorted.
func Scope(clause []cnf.Lit) []cnf.Var {
	vars := make([]cnf.Var, len(clause))
	for i, l := range clause {
		vars[i] = l.Var()
	}
	slices.Sort(vars)
	return vars
}

// RuledOut is the assignments to a scope that some clauses rule out. Bit i of an assignment is the value of variable i.
type RuledOut[R ~uint32] struct {
	Has [1 << MaxXORSize]bool
	// Full has the clauses on all variables of the scope, by the parity of the assignment that they rule out.
	Full [2][]R
	// count counts the assignments, likewise.
	count [2]int
}

// FindXOR reports whether the clauses within a scope imply an XOR constraint on it, and whether that says that an odd
// number of its variables are true. It also returns the clauses on all variables that the constraint implies.
func (out *RuledOut[R]) FindXOR(formula Formula[R], scope []cnf.Var, meter *effort.Meter) (odd bool, clauses []R, found bool) {
	degree := func(v cnf.Var) int { return len(formula.Occurrences(v.Pos())) + len(formula.Occurrences(v.Neg())) }
	// The clauses of any one variable include all of the full length, so the rarest goes first.
	var buffer [MaxXORSize]cnf.Var
	order := append(buffer[:0], scope...)
	slices.SortFunc(order, func(a, b cnf.Var) int { return degree(a) - degree(b) })
	meter.Visit(len(scope))
	for i, v := range order[:len(order)-1] {
		out.Gather(formula, v, scope, i == 0, meter)
		if parity := slices.Index(out.count[:], 1<<(len(scope)-1)); parity >= 0 {
			return parity == 0, out.Full[parity], true
		}
	}
	return false, nil, false
}

// Gather adds what the clauses of v rule out, of those that stay within the scope. With first, it starts afresh.
func (out *RuledOut[R]) Gather(formula Formula[R], v cnf.Var, scope []cnf.Var, first bool, meter *effort.Meter) {
	if first {
		*out = RuledOut[R]{Full: [2][]R{out.Full[0][:0], out.Full[1][:0]}}
	}
	for _, l := range [...]cnf.Lit{v.Pos(), v.Neg()} {
		clauses := formula.Occurrences(l)
		meter.Visit(1 + len(clauses))
		for _, r := range clauses {
			values, free, within := falsifier(formula.Lits(r), scope)
			if !within {
				continue
			}
			if parity := bits.OnesCount(values) & 1; free == 0 && first {
				out.Full[parity] = append(out.Full[parity], r)
			}
			for rest, more := free, true; more; rest, more = (rest-1)&free, rest != 0 {
				if a := values | rest; !out.Has[a] {
					out.Has[a] = true
					out.count[bits.OnesCount(a)&1]++
				}
			}
			meter.Visit(1 << bits.OnesCount(free) / 8)
		}
	}
}

// falsifier returns, as bits, the values that make a clause false, and the variables that it lacks.
func falsifier(clause []cnf.Lit, vars []cnf.Var) (values, free uint, within bool) {
	free = 1<<len(vars) - 1
	for _, l := range clause {
		at := slices.Index(vars, l.Var())
		if at < 0 {
			return 0, 0, false
		}
		values, free = values|uint(l&1)<<at, free&^(1<<at)
	}
	return values, free, true
}
