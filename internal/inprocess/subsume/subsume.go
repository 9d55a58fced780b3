// Package subsume is forward subsumption and strengthening (self-subsuming resolution). Eén and Biere, "Effective
// Preprocessing in SAT Through Variable and Clause Elimination".
//
// Clauses are taken shortest first, tested against the earlier ones, and then filed under one variable only, as in a
// one-watch scheme. If a clause or its subsumer is new, all variables of the subsumer are Subsumable, so only such clauses
// are filed. The candidates are the irredundant and the binary clauses, and the imports by which another worker has
// shortened an irredundant one. A learnt clause that subsumes an irredundant one becomes irredundant.
package subsume

import (
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/sys/mem"
)

const (
	maxSize = 1000
	// maxFiled bounds the clauses under one variable, and so the cost of a test.
	maxFiled = 1000
)

// An entry is a filed clause. Its signature has a bit for each variable, modulo 32.
type entry struct {
	clause    clausedb.Ref
	signature uint32
}

// A bucket is the clauses filed under one variable: entries[start:][:size].
type bucket struct{ start, size uint32 }

// A candidate has the variable under which it will be filed, or cnf.NoVar.
type candidate struct {
	clause clausedb.Ref
	under  cnf.Var
}

type subsumer struct {
	*clausedb.DB
	outcome effort.Outcome
	buckets []bucket
	entries []entry
	marks   []bool
	kept    []cnf.Lit
}

// Run counts the clauses that it removed or shortened.
func Run(db *clausedb.DB) effort.Outcome {
	z := subsumer{DB: db, buckets: mem.Make[bucket](db.Vars(), db.Vars()), marks: make([]bool, 2*db.Vars())}
	schedule := z.schedule()
	defer mem.Release(schedule)
	defer mem.Release(z.buckets)
	defer mem.Release(z.entries)
	if db.Meter.Stopped() {
		return z.outcome
	}
	for x := range cnf.Var(db.Vars()) {
		db.Untouch(x, clausedb.Subsumable)
	}
	for i, c := range schedule {
		if db.Done() {
			z.postpone(schedule[i:])
			break
		}
		z.outcome.Tried++
		z.handle(c)
	}
	db.Propagate()
	return z.outcome
}

// schedule returns the candidates by rising size, and lays out the buckets.
func (z *subsumer) schedule() []candidate {
	var starts [maxSize + 2]int
	var unsorted []candidate
	defer mem.Free(&unsorted)
	for r := range z.All() {
		lits := z.Lits(r)
		if len(lits) > maxSize || len(lits) > 2 && z.Redundant(r) && !z.Strengthens(r) {
			continue
		}
		grown := 0
		for _, l := range lits {
			if z.Touched(l.Var(), clausedb.Subsumable) {
				grown++
			}
		}
		if grown < 2 {
			continue
		}
		c := candidate{r, cnf.NoVar}
		if grown == len(lits) {
			c.under = z.reserve(lits)
		}
		starts[len(lits)+1]++
		unsorted = mem.Extend(unsorted, len(unsorted)+1)
		unsorted[len(unsorted)-1] = c
	}
	total := uint32(0)
	for x, filed := range z.buckets {
		z.buckets[x] = bucket{start: total}
		total += filed.size
	}
	z.entries = mem.Make[entry](int(total), int(total))
	for size := range maxSize {
		starts[size+1] += starts[size]
	}
	sorted := mem.Make[candidate](len(unsorted), len(unsorted))
	for _, c := range unsorted {
		size := z.Size(c.clause)
		sorted[starts[size]] = c
		starts[size]++
	}
	return sorted
}

// reserve makes room under the rarest variable, which the fewest tests will read.
func (z *subsumer) reserve(lits []cnf.Lit) cnf.Var {
	best, fewest := cnf.NoVar, 0
	for _, l := range lits {
		if n := z.NumOccurrences(l) + z.NumOccurrences(l.Not()); z.buckets[l.Var()].size < maxFiled && (best == cnf.NoVar || n < fewest) {
			best, fewest = l.Var(), n
		}
	}
	if best != cnf.NoVar {
		z.buckets[best].size++
	}
	return best
}

// postpone leaves clauses for the next run.
func (z *subsumer) postpone(rest []candidate) {
	for _, c := range rest {
		if c.under != cnf.NoVar {
			for _, l := range z.Lits(c.clause) {
				z.Touch(l.Var(), clausedb.Subsumable)
			}
		}
	}
}

func signatureOf(lits []cnf.Lit) (signature uint32) {
	for _, l := range lits {
		signature |= 1 << (l.Var() % 32)
	}
	return signature
}

func (z *subsumer) handle(c candidate) {
	r, lits := c.clause, z.Lits(c.clause)
	for _, l := range lits {
		z.marks[l] = true
	}
	by, subsumed := z.test(lits)
	z.kept = z.kept[:0]
	for _, l := range lits {
		if z.marks[l] {
			z.marks[l] = false
			z.kept = append(z.kept, l)
		}
	}
	if subsumed || len(z.kept) < len(lits) {
		z.outcome.Found++
	}
	if subsumed {
		if z.Redundant(by) && !z.Redundant(r) {
			z.Promote(by)
		}
		z.Remove(r)
		return
	}
	stored := true
	if len(z.kept) < len(lits) {
		r, stored = z.Strengthen(r, z.kept)
	}
	if stored && c.under != cnf.NoVar {
		bucket := &z.buckets[c.under]
		z.entries[bucket.start+bucket.size] = entry{r, signatureOf(z.Lits(r))}
		bucket.size++
	}
}

const none = ^cnf.Lit(0)

// test looks for a filed clause that subsumes the marked one. On the way it unmarks each literal that self-subsuming
// resolution with a filed clause removes.
func (z *subsumer) test(lits []cnf.Lit) (by clausedb.Ref, subsumed bool) {
	signature := signatureOf(lits)
	for _, l := range lits {
		bucket := z.buckets[l.Var()]
		z.Meter.Scan(2 * int(bucket.size))
		for _, e := range z.entries[bucket.start:][:bucket.size] {
			if e.signature&^signature != 0 {
				continue
			}
			z.Meter.Visit(1)
			if spare, ok := z.within(z.Lits(e.clause)); ok && spare == none {
				return e.clause, true
			} else if ok {
				z.marks[spare] = false
			}
		}
	}
	return 0, false
}

// within reports whether all literals are marked, but for at most one whose negation, spare, is marked instead.
func (z *subsumer) within(lits []cnf.Lit) (spare cnf.Lit, ok bool) {
	spare = none
	for _, l := range lits {
		if !z.marks[l] {
			if spare != none || !z.marks[l.Not()] {
				return none, false
			}
			spare = l.Not()
		}
	}
	return spare, true
}
