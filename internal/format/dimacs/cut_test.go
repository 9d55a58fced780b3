package dimacs_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

// A layout is a generated file, with the places that tell whether a cut could be noticed.
type layout struct {
	text string
	// firstWrap is the offset of the first line end within a clause, or -1.
	firstWrap int
	// lastClause is the offset at which that begins.
	lastClause int
}

// layOut writes clauses with random wrapping, comments and line ends. Each begins with its prefix.
func layOut(random *rand.Rand, header string, prefixes []string, clauses [][]int) layout {
	end, wraps := testkit.Pick(random, "\n", "\r\n", "\r"), random.IntN(2) == 0
	l := layout{text: testkit.Pick(random, "", "c 1 0"+end) + header + end, firstWrap: -1}
	for i, clause := range clauses {
		l.lastClause = len(l.text)
		l.text += prefixes[i]
		for _, n := range clause {
			l.text += fmt.Sprint(n, " ")
			if !wraps || random.IntN(4) > 0 {
				continue
			}
			if l.firstWrap < 0 {
				l.firstWrap = len(l.text)
			}
			l.text += end
		}
		l.text += "0" + testkit.Pick(random, end, end, " ", " c 2 0"+end)
	}
	return l
}

func TestACutFileIsRefusedOrWhole(t *testing.T) {
	var refused, whole, undetectable int
	for seed := range 300 {
		random := testkit.Rand(seed)
		clauses := numbersOf(gen.Random(random, 120, 1+random.IntN(11), 1, 2, 4))
		file := layOut(random, fmt.Sprintf("p cnf 120 %d", len(clauses)), make([]string, len(clauses)), clauses)
		for length := range len(file.text) + 1 {
			prefix := file.text[:length]
			got := outcomeOf(strings.NewReader(prefix), dimacs.Options{})
			// The cut follows the file's first wrap, which is in the last clause, and no more than a line end.
			atFirstWrap := file.firstWrap > file.lastClause && length > file.firstWrap && strings.TrimSpace(prefix[file.firstWrap:]) == ""
			switch {
			case got.err != "" && length < len(file.text):
				refused++
			case reflect.DeepEqual(got.clauses, clauses):
				whole++
			case atFirstWrap && strings.Contains(got.warnings, "no closing 0"):
				undetectable++
			default:
				t.Fatalf("seed %d: %q, cut from %q, gave %+v", seed, prefix, file.text, got)
			}
		}
	}
	if refused == 0 || whole == 0 || undetectable == 0 {
		t.Errorf("%d prefixes were refused, %d whole and %d undetectable", refused, whole, undetectable)
	}
}

func TestACutSessionKeepsOnlyWholeQueries(t *testing.T) {
	accepted := 0
	for seed := range 100 {
		random := testkit.Rand(seed)
		lines := numbersOf(gen.Random(random, 120, 8, 1, 2, 4))
		prefixes := make([]string, len(lines))
		for i := range prefixes {
			prefixes[i] = testkit.Pick(random, "", "a ")
		}
		prefixes[len(lines)-1] = "a "
		text := layOut(random, "p inccnf", prefixes, lines).text
		all, asked, err := readQueries(strings.NewReader(text), dimacs.Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for length := range len(text) {
			f, queries, err := readQueries(strings.NewReader(text[:length]), dimacs.Options{})
			if err != nil {
				continue
			}
			accepted++
			sameClauses := slices.EqualFunc(numbersOf(f), numbersOf(all)[:f.Len()], slices.Equal)
			same := func(a, b cnf.Query) bool { return a.Clauses == b.Clauses && slices.Equal(a.Assumptions, b.Assumptions) }
			// A cut between two clauses, before any query, leaves a whole file that asks about those clauses.
			onlyClauses := len(queries) == 1 && same(queries[0], cnf.Query{Clauses: f.Len()}) && !strings.Contains(text[:length], "a")
			if len(queries) == 0 || !sameClauses || !onlyClauses && !slices.EqualFunc(queries, asked[:len(queries)], same) {
				t.Fatalf("seed %d: %q, cut from %q, asks %v", seed, text[:length], text, queries)
			}
		}
	}
	if accepted == 0 {
		t.Error("no prefix was accepted")
	}
}

func TestACRInAProjectionLineAddsNoClause(t *testing.T) {
	f, shown, err := readProjected(strings.NewReader("p cnf 2 1\nc ind 2 0\r-1 0\nc\r-1 0\n1 0\n"), dimacs.Options{Strict: true})
	if err != nil || f.Len() != 1 || len(shown) != 1 {
		t.Errorf("got %v, %v", shown, err)
	}
}
