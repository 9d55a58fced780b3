package dimacs_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

func TestReadingCubes(t *testing.T) {
	describe := func(clauses, cubes *cnf.Formula, warnings []*stream.Diagnostic, err error) string {
		if err != nil {
			return err.Error()
		}
		return fmt.Sprint(numbersOf(clauses), numbersOf(cubes), warnings)
	}
	for _, c := range []struct {
		bare       bool
		text, want string
	}{
		{false, "c x\np inccnf\n1 2 0\n-1\n3 0\na 1 0\nA -1\r\n2 0 a 0 c y\n", "[[1 2] [-1 3]] [[1] [-1 2] []] []"},
		{false, "p inccnf\n0\na 1", "[[]] [[1]] [f:3: the last cube has no closing 0]"},
		{false, "p inccnf\n1 0\na 1 0\n2 0\na 2 0\n", "f:4: a clause follows a cube, so this is an incremental session"},
		{false, "p inccnf\n1 0\na 1 0\n2", "f:4: a clause follows a cube"},
		{false, "p inccnf\n1 0\na 1 0\n0\n", "f:4: a clause follows a cube"},
		{false, "p inccnf\n1 2\na 1 0\n", "f:3: a cube begins before line 2 has had its closing 0"},
		{false, "p inccnf\na\na 1 0\n", "f:3: a cube begins before line 2"},
		{false, "p inccnf\n1 0\n", "f:2: the file seems cut short: it has no cube"},
		{false, "p inccnf\na 1 x 0\n", `f:2: expected a literal, found "x"`},
		{false, "p inccnf 2 1\n", "f:1: the header must be 'p inccnf'"},
		{false, "p cnf 1 1\na 1 0\n1 0\n", "f:1: this is CNF, not iCNF"},
		{false, "a 1 0\np inccnf\n", "f:2: the header comes after"},
		{false, "a 1 0\n", "f:1: there is no 'p inccnf' header"},
		{true, "a 1 -2 0\na 2 0\n", "[] [[1 -2] [2]] []"},
		{true, "p inccnf\na 1 0\n", "[] [[1]] []"},
		{true, "", "[] [] [f:1: there is no cube]"},
		{true, "a 1 0\n1 2 0\n", "f:2: expected only cubes"},
		{true, "p cnf 1 1\n1 0\n", "f:1: expected only cubes, found a header"},
	} {
		// Padding takes the fast path to the last word.
		for _, text := range []string{c.text, c.text + strings.Repeat(" ", 50)} {
			got := describe(readICNF(strings.NewReader(text), dimacs.Options{}))
			if c.bare {
				cubes, warnings, err := readCubes(strings.NewReader(text), "f", dimacs.Options{})
				got = describe(gen.Of(), cubes, warnings, err)
			}
			if !strings.HasPrefix(got, c.want) {
				t.Errorf("%q: got %s, want %s", c.text, got, c.want)
			}
		}
	}
}

func TestICNFRoundTrip(t *testing.T) {
	random := testkit.Rand(0)
	f, cubes := gen.Random(random, 500, 3000, 0, 1, 3, 20), gen.Random(random, 600, 3000, 0, 5)
	var text strings.Builder
	if err := dimacs.WriteICNF(&text, f, slices.Collect(cubes.Clauses())); err != nil {
		t.Fatal(err)
	}
	gotClauses, gotCubes, _, err := readICNF(strings.NewReader(text.String()), dimacs.Options{Strict: true})
	if err != nil || fmt.Sprint(numbersOf(gotClauses), numbersOf(gotCubes)) != fmt.Sprint(numbersOf(f), numbersOf(cubes)) {
		t.Errorf("it came back changed, or with the error %v", err)
	}
}
