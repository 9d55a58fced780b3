package check

import (
	"fmt"
	"io"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
)

// verifyModel wants a value for every variable that a clause holds, and for none beyond the formula's.
func verifyModel(f *cnf.Formula, r io.Reader, name string) error {
	answer, err := dimacs.ReadAnswer(r, name)
	if err != nil {
		return err
	}
	if answer.Verdict != cnf.Satisfiable {
		return fmt.Errorf("%s: this is an answer without a model; checking UNSATISFIABLE needs a proof", name)
	}
	given := make(map[cnf.Var]cnf.Lit, len(answer.Model))
	for _, l := range answer.Model {
		given[l.Var()] = l
		if int(l.Var()) >= f.Vars() {
			return fmt.Errorf("%s: the model sets variable %v, but the formula has only %d", name, l.Var().Pos(), f.Vars())
		}
	}
	number := 0
	for clause := range f.Clauses() {
		number++
		holds := false
		for _, l := range clause {
			value, set := given[l.Var()]
			holds = holds || value == l
			if !set {
				return fmt.Errorf("%s: the model is partial: it gives no value to variable %v, of clause %d", name, l.Var().Pos(), number)
			}
		}
		if !holds {
			return fmt.Errorf("%s: the model leaves clause %d false", name, number)
		}
	}
	return nil
}
