package checkpoint

import "github.com/psat-solver/psat/internal/cnf"

// A Snapshot is the preprocessed formula. It may have added variables and broken symmetries, so a journal has only one.
type Snapshot struct {
	// Formula is in internal variables, and VarMap has the external one of each.
	Formula *cnf.Formula
	VarMap  cnf.VarMap
	// Vars counts the external variables, added ones included.
	Vars int
	// Stack has the entries of the extension stack, oldest first. Witnesses says that one may flip a present variable.
	Stack     *cnf.Formula
	Witnesses bool
}

// Clauses yields the clauses and the entries of the stack, in external literals. Each lasts until the next.
func (s *Snapshot) Clauses(yield func([]cnf.Lit) bool) {
	for clause := range s.Formula.External(s.VarMap) {
		if !yield(clause) {
			return
		}
	}
	s.Stack.Clauses()(yield)
}

// knownVars counts the variables that the journal may mention.
func (s *State) knownVars() int {
	if s.Snapshot != nil {
		return s.Snapshot.Vars
	}
	return s.Vars
}

// ExpectSnapshot says that the run preprocesses. Until AddSnapshot or a verdict, no record mentions its part of the
// proof, so a later run that must preprocess again does not meet the variables that this one has added.
func (w *Writer) ExpectSnapshot() { w.budget.preprocessing = true }

// AddSnapshot queues the preprocessed formula, whose clauses must follow by propagation from the committed proof. It
// logs a permanent copy of each.
func (w *Writer) AddSnapshot(snapshot *Snapshot) error {
	b := &w.budget
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if b.proof != nil {
		for clause := range snapshot.Clauses {
			b.proof.Add(clause...)
		}
	}
	if err := b.proof.Commit(); err != nil {
		return err
	}
	b.snapshot, b.vars = snapshot, snapshot.Vars
	b.preprocessing = false
	return nil
}

func (e *encoder) snapshot(s *Snapshot) {
	e.count(s.Vars)
	e.flag(s.Witnesses)
	e.count(len(s.VarMap))
	for _, x := range s.VarMap {
		e.count(int(x))
	}
	for _, f := range [...]*cnf.Formula{s.Formula, s.Stack} {
		e.count(f.Len())
		for clause := range f.Clauses() {
			e.lits(clause)
		}
	}
}

func (d *decoder) snapshot() *Snapshot {
	s := &Snapshot{Vars: d.upTo(cnf.MaxVars), Witnesses: d.flag(), VarMap: cnf.VarMap{}, Formula: new(cnf.Formula), Stack: new(cnf.Formula)}
	for i := range d.count() {
		s.VarMap = append(s.VarMap, cnf.Var(d.upTo(s.Vars-1)))
		d.require(i == 0 || s.VarMap[i-1] < s.VarMap[i])
	}
	for range d.count() {
		s.Formula.Add(d.lits()...)
	}
	for range d.count() {
		if entry := d.lits(); d.require(len(entry) > 0) {
			s.Stack.Add(entry...)
		}
	}
	s.Formula.Declare(len(s.VarMap))
	if !d.require(s.Formula.UsedVars() <= len(s.VarMap)) {
		return nil
	}
	return s
}
