package dimacs_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
)

func TestAnswersOfEverySolverAreRead(t *testing.T) {
	model := dimacs.Answer{Verdict: cnf.Satisfiable, Model: cnf.Clause(1, -2)}
	for text, want := range map[string]dimacs.Answer{
		"c SAT? 3 0\ns SATISFIABLE\nv 1\nv -2 0\nc done": model,
		"s SATISFIABLE\r\nv 1 -2 0\r\n":                  model,
		"SAT\n1 -2 0\n":                                  model,
		"\ufeff1 -2 0":                                   model,
		"s SATISFIABLE\nv 0\n":                           {Verdict: cnf.Satisfiable},
		"s UNSATISFIABLE\n":                              {Verdict: cnf.Unsatisfiable},
		"UNSAT\n":                                        {Verdict: cnf.Unsatisfiable},
		"s UNKNOWN\n":                                    {},
		"INDET\n":                                        {},
	} {
		got, err := dimacs.ReadAnswer(strings.NewReader(text), "f")
		if err != nil || got.Verdict != want.Verdict || !slices.Equal(got.Model, want.Model) {
			t.Errorf("%q gave %v and %v", text, got, err)
		}
	}
}

func TestDoubtfulAnswersAreRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "f:1: no answer",
		"s SATISFIABLE":                  "no model follows",
		"s SATISFIABLE\nv 1 2":           "f:2: the model does not end in 0",
		"v 1 -1 0":                       "variable 1 both ways",
		"v 1 0\nv 2 0":                   "f:2: a literal after the 0",
		"s UNSATISFIABLE\nv 1 0":         "a model, though",
		"s UNSATISFIABLE\ns SATISFIABLE": "a second answer",
		"p cnf 1 1\n1 0":                 `found "p"`,
		"v 1 x 0":                        `found "x"`,
		"v 1073741824 0":                 `found "1073741824"`,
	} {
		if _, err := dimacs.ReadAnswer(strings.NewReader(text), "f"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %q", text, err, want)
		}
	}
}
