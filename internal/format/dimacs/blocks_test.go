package dimacs

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
)

// described is all that a reader has made of a text.
func described(text string, options Options, blockSize int) string {
	file, err := readInBlocks(strings.NewReader(text), "f", options, blockSize)
	if err != nil {
		return err.Error()
	}
	f := file.Formula
	return fmt.Sprint(slices.Collect(f.Clauses()), f.Vars(), f.Len(), f.Literals(), slices.Collect(file.Cubes.Clauses()), file.Warnings)
}

func TestWhereBlocksEndMakesNoDifference(t *testing.T) {
	oddLines := []string{"c 1 0\n", "0\n", "\n", "1 2\n", "3 0 4 0\n", "1 0\r\n", "2 0\r", "c\r5 0\n", " 1 0\n", "77 0\n", "03 0\n", "x\n", "%\n", "a 1 0\n", "1"}
	accepted := 0
	for seed := range uint64(2000) {
		random := rand.New(rand.NewPCG(seed, 0))
		text := []string{"p cnf 20 30\n", "p cnf 20 30\n", "p inccnf\n", "c\n"}[random.IntN(4)]
		for range 30 {
			if random.IntN(20) == 0 {
				text += oddLines[random.IntN(len(oddLines))]
			} else {
				text += fmt.Sprintf("%d -%d 0\n", 1+random.IntN(20), 1+random.IntN(20))
			}
		}
		options := Options{Syntax: CNFOrQueries, Relaxed: seed%2 == 0}
		// One block has the header too, so the parser reads all of its text.
		want := described(text, options, blockSize)
		if got := described(text, options, 1+random.IntN(40)); got != want {
			t.Fatalf("%q gives %s, and in small blocks %s", text, want, got)
		}
		if strings.HasPrefix(want, "[") {
			accepted++
		}
	}
	if accepted < 500 {
		t.Errorf("only %d texts were accepted", accepted)
	}
}

func TestTheParserTakesPlainBlocksWithoutReadingThem(t *testing.T) {
	const lines = 100
	blocks := newBlockReader(strings.NewReader(strings.Repeat("1 -2 0\n", lines)), 64)
	p := parser{scanner: newScanner(blocks), blocks: blocks, header: header{vars: 2}, formula: new(cnf.Formula)}
	p.takeBlocks()
	if p.formula.Len() != lines || p.line != lines+1 {
		t.Errorf("it has taken %d clauses, and is on line %d", p.formula.Len(), p.line)
	}
}
