// Package block is blocked clause elimination. It moves each blocked clause to the extension stack, with its blocking
// literal as the witness. That keeps satisfiability but not the models, and on most formulas variable elimination does
// as much. Package bcd has the algorithm.
package block

import (
	"slices"

	"github.com/psat-solver/psat/internal/bcd"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
)

// Run goes on until no clause is blocked or the budget is spent. It counts the clauses that it removed.
func Run(db *clausedb.DB) (outcome effort.Outcome) {
	db.Meter.RunBounded(func(meter *effort.Meter) {
		refs := slices.DeleteFunc(slices.Collect(db.All()), db.Redundant)
		frozen := make([]bool, db.Vars())
		for x := range frozen {
			frozen[x] = !db.Removable(cnf.Var(x))
		}
		outcome.Tried = effort.Count(len(refs))
		// If cancellation cut refs short, a clause could seem blocked only because its resolution partners are missing.
		if db.Meter.Stopped() {
			return
		}
		for at, witness := range bcd.Copy(db, refs, meter).Blocked(frozen) {
			db.Block(refs[at], witness)
			outcome.Found++
		}
	})
	return outcome
}
