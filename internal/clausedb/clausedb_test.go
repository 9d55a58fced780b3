package clausedb_test

import (
	"bytes"
	"context"
	"errors"
	"iter"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/check/naive"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/testkit"
)

// A holder is an Owner without an engine. It keeps the clauses in a list.
type holder struct {
	*clausedb.DB
	clauses  [][]cnf.Lit
	vars     int
	exported int
	steps    bytes.Buffer
	output   *proof.Output
	log      *proof.Buffer
}

func (h *holder) Export([]cnf.Lit, cnf.Glue) bool {
	h.exported++
	return true
}

func (h *holder) Renumber(from []cnf.Var) { h.vars = len(from) }

// open returns an open database for a formula without units, tautologies and repeated literals.
func open(t *testing.T, f *cnf.Formula) *holder {
	h := &holder{vars: f.Vars(), clauses: slices.Collect(f.Clauses())}
	h.output = proof.NewOutput(&h.steps, proof.Binary)
	h.log = h.output.NewBuffer()
	h.DB = clausedb.New(h, f.Vars(), clausedb.Origin{NextExternal: cnf.Var(f.Vars())}, h.log, effort.Until(t.Context()))
	h.reopen()
	return h
}

func (h *holder) reopen() {
	var units []cnf.Lit
	long := slices.DeleteFunc(h.clauses, func(clause []cnf.Lit) bool {
		if len(clause) == 1 {
			units = append(units, clause[0])
		}
		return len(clause) == 1
	})
	h.Open(1, func(yield func([]cnf.Lit, cnf.Header) bool) {
		for _, clause := range long {
			yield(clause, 0)
		}
	}, units)
	h.Flush()
}

// close returns the irredundant clauses and units.
func (h *holder) close() *cnf.Formula {
	h.Close()
	f := new(cnf.Formula)
	h.clauses = nil
	for clause, header := range h.Contents {
		if !header.Redundant() {
			h.clauses = append(h.clauses, slices.Clone(clause))
			f.Add(clause...)
		}
	}
	h.Release()
	return f
}

func draw(random *rand.Rand, vars, clauses int) *cnf.Formula {
	f := new(cnf.Formula)
	f.Declare(vars)
	for range clauses {
		var clause []cnf.Lit
		for _, x := range random.Perm(vars)[:2+random.IntN(2)] {
			clause = append(clause, cnf.Var(x).Lit(random.IntN(2) == 0))
		}
		f.Add(clause...)
	}
	return f
}

// eliminate replaces a variable's clauses by all their resolvents.
func (h *holder) eliminate(x cnf.Var) {
	var resolvents [][]cnf.Lit
	for _, p := range h.Occurrences(x.Pos()) {
		for _, n := range h.Occurrences(x.Neg()) {
			resolvents = append(resolvents, slices.DeleteFunc(slices.Concat(h.Lits(p), h.Lits(n)), func(l cnf.Lit) bool { return l.Var() == x }))
		}
	}
	for _, resolvent := range resolvents {
		h.Add(resolvent...)
	}
	h.Eliminate(x)
}

// mergeOne merges two literals if binary clauses say that they are equal.
func (h *holder) mergeOne() {
	graph := h.Graph()
	for l := range cnf.Lit(2 * h.Vars()) {
		for _, edge := range graph.From(l) {
			if slices.ContainsFunc(graph.From(edge.To), func(back clausedb.Edge) bool { return back.To == l }) {
				h.Merge(l, edge.To, true)
				return
			}
		}
	}
}

func (h *holder) checkOccurrences(t *testing.T) {
	want := make([][]clausedb.Ref, 2*h.Vars())
	for r := range h.All() {
		for _, l := range h.Lits(r) {
			if !h.Active(l.Var()) {
				t.Fatalf("the clause %v has an inactive variable after Flush", h.Lits(r))
			}
			if !h.Redundant(r) {
				want[l] = append(want[l], r)
			}
		}
	}
	for l, refs := range want {
		if got := slices.Sorted(slices.Values(h.Occurrences(cnf.Lit(l)))); !slices.Equal(got, refs) || h.NumOccurrences(cnf.Lit(l)) != len(refs) {
			t.Fatalf("%v is listed in %v, and occurs in %v", cnf.Lit(l), got, refs)
		}
	}
}

// models yields all models of a small formula.
func models(f *cnf.Formula, vars int) iter.Seq[[]cnf.Lit] {
	return func(yield func([]cnf.Lit) bool) {
		for values := range 1 << vars {
			var lits []cnf.Lit
			for x := range cnf.Var(vars) {
				lits = append(lits, x.Lit(values>>x&1 != 0))
			}
			if new(extend.Stack).Extend(nil, lits).Check(f, nil) == nil && !yield(lits) {
				return
			}
		}
	}
}

func TestChangesKeepTheListsTheProofAndTheModels(t *testing.T) {
	var refuted, merged, exported, restored int
	for seed := range 600 {
		random := testkit.Rand(seed)
		f := draw(random, 9, 12+random.IntN(20))
		h := open(t, f)
		for step := 0; step < 5 && h.Flush(); step++ {
			h.checkOccurrences(t)
			if x := cnf.Var(random.IntN(h.Vars())); random.IntN(3) == 0 {
				h.mergeOne()
			} else if h.Removable(x) {
				h.eliminate(x)
			}
		}
		if h.Flush() && seed%2 == 0 {
			h.Compact()
		}
		left := h.close()
		// An assumed variable must come back, and extending must not flip it.
		assumed := gen.RandomClause(random, f.Vars(), seed%3)
		if !h.Refuted() && h.NeedsRestore(assumed) {
			h.reopen()
			restored += h.Restore(assumed)
			h.Freeze(h.Present(nil, assumed), true)
			left = h.close()
		}
		if err := errors.Join(h.log.Commit(), h.output.Flush(), naive.New(f).Apply(&h.steps, proof.Binary)); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		found := false
		for _, l := range h.Present(nil, assumed) {
			left.Add(l)
		}
		for lits := range models(left, h.vars) {
			found = !h.Refuted()
			if err := h.Stack().Extend(h.VarMap(), lits).Check(f, assumed); err != nil && found {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
		if found != testkit.Satisfiable(f, assumed...) {
			t.Fatalf("seed %d: a model was found: %v", seed, found)
		}
		if h.Refuted() {
			refuted++
		}
		merged += h.Merged()
		exported += h.exported
	}
	if min(refuted, merged, exported, restored) < 20 {
		t.Errorf("only %d refutations, %d merges, %d exports and %d restored clauses", refuted, merged, exported, restored)
	}
}

func TestPartsHaveEveryClauseOfTheVariablesThatTheyMayRemove(t *testing.T) {
	f := new(cnf.Formula)
	for x := range cnf.Var(40) {
		f.Add(x.Neg(), (x + 1).Pos(), (x + 2).Pos())
	}
	h := open(t, f)
	occurrences := func(db *clausedb.DB, x cnf.Var) int { return db.NumOccurrences(x.Pos()) + db.NumOccurrences(x.Neg()) }
	var whole []int
	for x := range cnf.Var(h.Vars()) {
		whole = append(whole, occurrences(h.DB, x))
	}
	parts, removable := h.Divide(4, 0.5, 0.3), 0
	for _, part := range parts {
		db := part.Open(h.Meter)
		db.Flush()
		for x := range cnf.Var(db.Vars()) {
			external := db.VarMap().External(x.Pos()).Var()
			if db.Removable(x) != (occurrences(db, x) == whole[external]) {
				t.Errorf("variable %d has %d of its %d clauses in a part", external, occurrences(db, x), whole[external])
			}
			if db.Removable(x) {
				removable++
			}
		}
	}
	h.Reunite(parts)
	if len(parts) != 4 || removable < 30 || !testkit.SameClauses(f, h.close()) {
		t.Errorf("%d parts with %d removable variables gave back %v", len(parts), removable, h.clauses)
	}
}

func TestAStoppedOpenLeavesTheDatabaseClosed(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	meter := effort.Until(ctx)
	meter.Pause()
	db := clausedb.New(new(holder), 2, clausedb.Origin{}, nil, meter)
	if db.Open(4, func(yield func([]cnf.Lit, cnf.Header) bool) { yield(cnf.Clause(1, 2), 0) }, nil) || db.IsOpen() {
		t.Error("the database opened")
	}
}

func TestDividingDoesNotRestOnTheOrderOfVariables(t *testing.T) {
	const vars, count = 2000, 8
	random, f := testkit.Rand(0), new(cnf.Formula)
	names := random.Perm(vars)
	for _, x := range random.Perm(vars - 2) {
		f.Add(cnf.Var(names[x]).Neg(), cnf.Var(names[x+1]).Pos(), cnf.Var(names[x+2]).Pos())
	}
	h := open(t, f)
	// A cut of this chain shares two variables.
	if parts := h.Divide(count, 3.0*count/vars, 0.5); len(parts) != count {
		t.Errorf("a shuffled chain falls into %d parts", len(parts))
	}
}
