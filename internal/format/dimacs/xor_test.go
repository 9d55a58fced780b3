package dimacs_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestXORLinesHoldExactlyForOddAssignments(t *testing.T) {
	const vars = 6
	for seed := range 100 {
		random := testkit.Rand(seed)
		lits := gen.RandomClause(random, vars, seed%14)
		text := fmt.Sprintf("p cnf %d 1\n%s%s", vars, testkit.Pick(random, "x", "x ", "X\t"), cnf.AppendClause(nil, lits, nil))
		f, _, err := readCNF(strings.NewReader(text), "f", dimacs.Options{XOR: true, Strict: true})
		if err != nil || f.InputVars() != vars {
			t.Fatalf("%q: %v", text, err)
		}
		for values := range 1 << vars {
			var assumed []cnf.Lit
			for x := range cnf.Var(vars) {
				assumed = append(assumed, x.Lit(values>>x&1 != 0))
			}
			odd := false
			for _, l := range lits {
				odd = odd != (assumed[l.Var()] == l)
			}
			if testkit.Satisfiable(f, assumed...) != odd {
				t.Fatalf("%q under %v should be %v", text, assumed, odd)
			}
		}
	}
}

func TestXORLinesThatAreRefused(t *testing.T) {
	for text, cause := range map[string]string{
		"p cnf 3 2\n1 2\nx1 3 0\n":               "f.cnf:3: an XOR constraint begins before line 2",
		"p cnf 3 2\nx1 2\nx1 3 0\n":              "f.cnf:3: an XOR constraint begins before line 2",
		"p cnf 3 1\nx1 2":                        "f.cnf:2: the last XOR constraint has no closing 0",
		"p cnf 3 1\nx":                           "f.cnf:2: the last XOR constraint has no closing 0",
		"p cnf 3 2\nx1 2 0\n":                    "cut short",
		"p cnf 3 1\nx1-2 0\n":                    `"1-2"`,
		"p cnf 3 1\nx-0\n":                       `"-0"`,
		"x1 2 0\np cnf 3 1\n":                    "header comes after",
		"p cnf 1073741823 1\nx1 2 3 4 5 6 7 0\n": "limit",
	} {
		if got := read(t, text, dimacs.Options{XOR: true}); !strings.Contains(got.err, cause) {
			t.Errorf("%q: got %+v, want %q", text, got, cause)
		}
	}
}

func TestCutsAvoidVariablesThatComeLater(t *testing.T) {
	f, warnings, err := readCNF(strings.NewReader("p cnf 7 2\nx1 2 3 4 5 6 7 0\n8 9 0\n"), "f", dimacs.Options{XOR: true})
	if err != nil || len(warnings) != 1 || f.InputVars() != 9 || f.Vars() != 10 {
		t.Fatalf("%v, %v, %+v", err, warnings, f)
	}
}

func TestAnXORLineAmongQueriesNamesTheCause(t *testing.T) {
	_, _, err := readQueries(strings.NewReader("p inccnf\nx1 2 0\na 1 0\n"), dimacs.Options{XOR: true})
	if err == nil || !strings.Contains(err.Error(), "cannot stand in an incremental file") {
		t.Errorf("got %v", err)
	}
}
