package check

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// This file is how a verifier checks a lemma without hints: by propagation, or else by its witness.

// implied reports whether propagation refutes the negation of the interned clause.
func (v *verifier) implied() bool {
	v.settle()
	if v.refutation != 0 {
		return true
	}
	v.chain = v.chain[:0]
	return v.refutes(v.clause)
}

// refutes reports whether propagation meets a conflict once the interned clause and this one are false. It appends the
// hints to the chain, and leaves the trail as it was.
func (v *verifier) refutes(clause []lit) bool {
	defer v.undo(len(v.trail))
	var conflict ref
	if holds := v.assume(clause); holds != noLit {
		// The hints must not depend on a true literal of the clause, so the reason of the earliest is the conflict.
		conflict = v.origins[holds.variable()].reason
		if conflict == 0 || v.marked[holds.not()] {
			return true
		}
	} else {
		conflict = v.propagate()
	}
	if conflict != 0 && v.log != nil {
		v.seeAll(v.clause)
		v.explain(conflict, clause)
	}
	return conflict != 0
}

// explain appends to the chain the reasons that lead to a conflict from the seen variables and those of a clause.
func (v *verifier) explain(conflict ref, clause []lit) {
	v.seeAll(clause)
	first := len(v.touched)
	v.seeAll(v.lits(conflict))
	for i := first; i < len(v.touched); i++ {
		v.seeAll(v.lits(v.origins[v.touched[i]].reason))
	}
	implied := v.touched[first:]
	slices.SortFunc(implied, func(x, y lit) int { return int(v.origins[x].position - v.origins[y].position) })
	for _, x := range implied {
		v.chain = append(v.chain, v.serial(v.origins[x].reason))
	}
	v.chain = append(v.chain, v.serial(conflict))
	v.unsee()
}

// settle watches all clauses, and propagates at the root.
func (v *verifier) settle() {
	v.watches = padded(v.watches, len(v.values))
	for c := range v.from(v.watched) {
		if len(v.lits(c)) > 1 && v.refutation == 0 {
			v.watch(c)
		}
	}
	if v.refutation == 0 {
		conflict := v.propagate()
		v.fixAll()
		if conflict != 0 {
			v.refute(conflict)
		}
	}
	v.watched = v.end()
}

// watch watches two free literals of a clause, or propagates the clause if it is a unit. It skips a true clause.
func (v *verifier) watch(c ref) {
	lits, free := v.lits(c), 0
	for i, l := range lits {
		switch v.values[l] {
		case isTrue:
			return
		case unset:
			lits[free], lits[i] = l, lits[free]
			free++
		}
	}
	switch free {
	case 0:
		v.refute(c)
	case 1:
		v.assign(lits[0], c)
		v.fixAll()
	default:
		v.slab.push(&v.watches[lits[0]], watch{lits[1], uint32(c)})
		v.slab.push(&v.watches[lits[1]], watch{lits[0], uint32(c)})
	}
}

// fixAll gives each literal that was implied at the root a unit clause.
func (v *verifier) fixAll() {
	for ; v.fixed < len(v.trail); v.fixed++ {
		unit := v.trail[v.fixed:][:1]
		from := &v.origins[unit[0].variable()]
		v.chainAtRoot(from.reason, unit)
		from.reason = v.insert(unit, v.hashOf(unit), v.record(unit, proof.Witness{}), pinned)
	}
}

// refute derives the empty clause from a clause that is false at the root.
func (v *verifier) refute(conflict ref) {
	if v.refutation == 0 {
		v.chainAtRoot(conflict, nil)
		v.refutation = v.record(nil, proof.Witness{})
	}
}

func (v *verifier) chainAtRoot(reason ref, implied []lit) {
	if v.log != nil {
		v.chain = v.chain[:0]
		v.explain(reason, implied)
	}
}

// propagate returns a false clause, or 0.
func (v *verifier) propagate() (conflict ref) {
	for ; conflict == 0 && v.head < len(v.trail); v.head++ {
		conflict = v.visit(v.trail[v.head].not())
	}
	return conflict
}

func (v *verifier) visit(falsified lit) (conflict ref) {
	list, values := v.watches[falsified], v.values
watches:
	for i := 0; i < len(list) && conflict == 0; {
		if values[list[i].blocker] == isTrue {
			i++
			continue
		}
		c := ref(list[i].offset)
		lits := v.lits(c)
		other := lits[0] ^ lits[1] ^ falsified
		if !v.live(c) {
			list[i] = list[len(list)-1]
			list = list[:len(list)-1]
			continue
		}
		for at := 2; at < len(lits) && values[other] != isTrue; at++ {
			if l := lits[at]; values[l] != isFalse {
				lits[0], lits[1], lits[at] = other, l, falsified
				v.slab.push(&v.watches[l], watch{other, uint32(c)})
				list[i] = list[len(list)-1]
				list = list[:len(list)-1]
				continue watches
			}
		}
		list[i].blocker = other
		i++
		switch values[other] {
		case isFalse:
			conflict = c
		case unset:
			v.assign(other, c)
		}
	}
	v.watches[falsified] = list
	return conflict
}

// occurrences lists the clauses of each literal, deleted ones included. Most RATs define a new variable, so the lists
// leave out the input's variables until one of those is needed.
type occurrences struct {
	lists [][]ref
	slab  slab[ref]
	// The lists have the clauses before listed.
	listed   ref
	complete bool
}

func (v *verifier) occurrencesOf(l lit) []ref {
	o := &v.occurrences
	if int(l.variable()) < v.inputVars && !o.complete {
		*o = occurrences{complete: true}
	}
	o.lists = padded(o.lists, len(v.values))
	for c := range v.from(o.listed) {
		for _, member := range v.lits(c) {
			if o.complete || int(member.variable()) >= v.inputVars {
				o.slab.push(&o.lists[member], c)
			}
		}
	}
	o.listed = v.end()
	o.lists[l] = slices.DeleteFunc(o.lists[l], func(c ref) bool { return !v.live(c) })
	return o.lists[l]
}

// blocked reports whether the interned clause is blocked on a pivot that the input lacks. Most definitions are, and
// propagation would be wasted on them.
func (v *verifier) blocked() bool {
	if len(v.clause) == 0 || int(v.clause[0].variable()) < v.inputVars {
		return false
	}
	opposite := v.clause[0].not()
	clashes := func(l lit) bool { return l != opposite && v.marked[l.not()] }
	return !slices.ContainsFunc(v.occurrencesOf(opposite), func(c ref) bool { return !slices.ContainsFunc(v.lits(c), clashes) })
}

// listResolvents opens a group in the chain for each resolvent of a blocked clause. None needs hints.
func (v *verifier) listResolvents() {
	for _, c := range v.occurrencesOf(v.clause[0].not()) {
		v.chain = append(v.chain, -v.serial(c))
	}
}

// redundant tests the interned clause by its witness. implied must just have failed.
func (v *verifier) redundant(witness proof.Witness) error {
	v.tally.rats++
	v.witness.set(&v.numbering, v.clause[0], witness)
	v.grow()
	v.watches = padded(v.watches, len(v.values))
	v.candidates = v.candidates[:0]
	for l := range v.witness.endangered {
		v.candidates = append(v.candidates, v.occurrencesOf(l)...)
	}
	slices.Sort(v.candidates)

	defer v.undo(v.fixed)
	v.assume(v.clause)
	v.propagate()
	v.chain = v.chain[:0]
	for _, c := range slices.Compact(v.candidates) {
		if !v.imageImplied(v.lits(c), v.serial(c)) {
			return notRedundant(v.describe(v.clause), v.describe(v.lits(c)), witness)
		}
	}
	if !v.imageImplied(v.clause, itself) {
		return notRedundant(v.describe(v.clause), "that clause itself", witness)
	}
	return nil
}

func (v *verifier) imageImplied(clause []lit, number serial) bool {
	var test bool
	v.image, test = v.witness.apply(v.image[:0], clause)
	if !test {
		return true
	}
	v.chain = append(v.chain, -number)
	// The image under a symmetry is mostly another clause.
	if !slices.ContainsFunc(v.image, func(l lit) bool { return v.values[l] == isTrue }) {
		same := func(lits []lit) bool {
			return !slices.ContainsFunc(lits, func(l lit) bool { return !slices.Contains(v.image, l) })
		}
		if twin := v.find(v.hashOf(v.image), same); twin != 0 {
			v.chain = append(v.chain, v.serial(twin))
			return true
		}
	}
	return v.refutes(v.image)
}

func (v *verifier) describe(lits []lit) string {
	clause := make([]cnf.Lit, len(lits))
	for i, l := range lits {
		clause[i] = v.externalOf(l)
	}
	return describe(clause)
}
