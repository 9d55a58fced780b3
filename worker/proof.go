package worker

import (
	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/lookahead"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/internal/solver"
)

// This file is what a worker does for the proof, besides committing the steps of its solver. Most of it serves a live
// check, whose lanes must be told of each clause that passes between workers.

// openLane gives a buffer a new lane that holds a formula.
func (w *Worker) openLane(log *proof.Buffer, formula *solver.Snapshot) {
	c := &w.config
	log.OpenLane()
	if formula == c.Input || c.Incremental != nil {
		log.FollowInput()
	}
	// With a journal, the input may have gained saved facts.
	if formula != c.Input || c.Journal != nil {
		importSnapshot(log, formula)
	}
}

func importSnapshot(log *proof.Buffer, formula *solver.Snapshot) {
	if log.Checked() {
		for clause := range formula.Formula.External(formula.VarMap) {
			log.ImportExternal(clause)
		}
	}
}

// publishSnapshot lets other lanes move to a snapshot, and restore from its extension stack.
func (w *Worker) publishSnapshot(formula *solver.Snapshot) {
	if !w.proof.Checked() {
		return
	}
	for clause := range formula.Formula.External(formula.VarMap) {
		w.proof.PublishExternal(clause, proof.Lasting)
	}
	var earlier clausedb.Findings
	if last := w.config.Newest(); last != nil {
		earlier = last.Findings
	}
	for clause := range formula.Findings.Since(earlier).Clauses {
		w.proof.PublishExternal(clause, proof.Lasting)
	}
	if w.config.OneShot && !formula.Witnesses {
		// Cubes are on present variables, so nothing is ever restored from this stack.
		return
	}
	for entry := range formula.Stack.Entries().Clauses() {
		// The lane lacks those that an earlier run has saved. If any can be restored, the session has published them.
		if w.proof.Vouches(entry) {
			w.proof.PublishExternal(entry, proof.Lasting)
		}
	}
}

// publishCore lets the cube tree's lane import the negation of what a slice has refuted.
func (w *Worker) publishCore(cube []cnf.Lit, outcome cnc.Outcome) {
	switch {
	case !w.proof.Checked():
	case outcome.Verdict == lookahead.Refuted:
		w.proof.PublishExternal(cnf.Negated(outcome.Core), proof.Lasting)
	case outcome.Verdict == lookahead.Open && outcome.BranchRefuted:
		w.proof.PublishExternal(append(cnf.Negated(cube), outcome.Branch.Not()), proof.Lasting)
	}
}

// conclude logs the clause of the assumptions that have failed.
func (w *Worker) conclude(core []cnf.Lit) {
	if w.proof == nil || len(core) == 0 {
		return
	}
	if clause, tautology := cnf.Normalize(cnf.Negated(core)); !tautology {
		// The cube tree may have derived it.
		w.proof.ImportExternal(clause)
		w.proof.AddExternal(clause)
		w.proof.PublishExternal(clause, proof.Lasting)
	}
}
