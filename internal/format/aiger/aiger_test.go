package aiger_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/testkit"
)

// truth has a bit for each assignment of three inputs.
type truth uint8

func truthOf(c *aiger.Circuit) (table truth) {
	f := c.CNF()
	for row := range 8 {
		inputs := []cnf.Lit{cnf.Var(0).Lit(row&1 != 0), cnf.Var(1).Lit(row&2 != 0), cnf.Var(2).Lit(row&4 != 0)}
		if testkit.Satisfiable(f, inputs[:c.Inputs()]...) {
			table |= 1 << row
		}
	}
	return table
}

func written(t *testing.T, c *aiger.Circuit, format aiger.Format) string {
	t.Helper()
	var file strings.Builder
	if err := c.Write(&file, format); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestCircuitsKeepTheirFunctionThroughFiles(t *testing.T) {
	for seed := range 300 {
		// Many inputs make the steps of a binary file take several bytes.
		random := testkit.Rand(seed)
		inputs := testkit.Pick(random, 3, 3, 70)
		b := aiger.NewBuilder(inputs)
		wires, tables := []aiger.Lit{aiger.False, aiger.Input(0), aiger.Input(1), aiger.Input(2)}, []truth{0, 0xaa, 0xcc, 0xf0}
		for range random.IntN(10) {
			var some []aiger.Lit
			table := ^truth(0)
			for range random.IntN(4) {
				i, sign := random.IntN(len(wires)), random.IntN(2)
				some, table = append(some, wires[i]^aiger.Lit(sign)), table&(tables[i]^-truth(sign))
			}
			wires, tables = append(wires, b.All(some)), append(tables, table)
		}
		c, err := b.Circuit(wires[len(wires)-1].Not())
		if err != nil || inputs == 3 && truthOf(c) != ^tables[len(tables)-1] {
			t.Fatalf("seed %d: the function should be %08b: %v", seed, ^tables[len(tables)-1], err)
		}
		for _, format := range []aiger.Format{aiger.Binary, aiger.ASCII} {
			text := written(t, c, format)
			again, err := aiger.Read(strings.NewReader(text), "c")
			if err != nil || written(t, again, format) != text {
				t.Fatalf("seed %d: %q did not come back: %v", seed, text, err)
			}
			for size := range len(text) {
				if _, err := aiger.Read(strings.NewReader(text[:size]), "c"); err == nil {
					t.Fatalf("seed %d: %q was read, though it is cut short", seed, text[:size])
				}
			}
		}
	}
}

func TestReadsWhatOtherToolsWrite(t *testing.T) {
	for text, want := range map[string]truth{
		"aag 0 0 0 1 0\n1\n":                                        0xff,
		"aig 3 2 0 1 1\n7\n\x02\x02":                                ^truth(0x88),
		"aig 3 2 0 1 1\n6\n\x02\x02i0 a\no0 out\nc\x00\xffany\n":    0x88,
		"aag 9 2 0 1 2\r\n18\r\n4\r\n9\r\n8 7 18\r\n6  18 4 \r\n\n": ^truth(0x22),
		"aag 3 2 0 0 1 1 1\n2\n4\n2\n7\n6 2 4\nb0 bad\nc0 env\n":    0x22,
		"aag 3 1 0 1 2\n2\n6\n4 1 3\n6 4 4\n":                       0x55,
	} {
		if c, err := aiger.Read(strings.NewReader(text), "c"); err != nil || truthOf(c) != want {
			t.Errorf("%q: want %08b: %v", text, want, err)
		}
	}
}

func TestBadFilesNameLineAndCause(t *testing.T) {
	for text, want := range map[string]string{
		"":                                     "c:1: expected an AIGER circuit",
		"p cnf 1 1\n1 0\n":                     "c:1: expected an AIGER circuit",
		"aag 1 1 0 1\n":                        "c:1: expected 5 to 9 counts",
		"aag 1 -1 0 1 0\n":                     "c:1: expected a number up to",
		"aag 2 1 1 1 0\n2\n4 2\n4\n":           "c:1: this is a sequential circuit",
		"aag 1 1 0 2 0\n2\n2\n3\n":             "c:1: expected one output, found 2",
		"aig 5 1 0 1 1\n2\n":                   "c:1: the header's first count",
		"aig 1000000000 0 0 1 1000000000\n2\n": "c:2: the circuit ends early",
		"aag 1 1 0 1 0\n3\n2\n":                "c:2: 3 cannot be defined",
		"aag 2 2 0 1 0\n2\n2\n2\n":             "c:3: 2 is defined twice",
		"aag 1 1 0 1 0\n2\n4\n":                "c:3: expected a number up to 3",
		"aag 2 1 0 1 0\n2\n5\n":                "c:3: 5 is used but not defined",
		"aag 3 1 0 1 1\n2\n2\n4 2 6\n":         "c:4: 6 is used but not defined",
		"aag 3 1 0 1 2\n2\n2\n4 2 6\n6 5 2\n":  "c:4: gate 4 depends on itself",
		"aag 2 1 0 1 1\n2\n4\n4 2\n":           "c:4: expected 3 numbers",
		"aag 3 1 0 1 1\n2\n4\n4 2 2\n6 2 4\n":  "c:5: expected names or a comment",
		"aig 2 1 0 1 1\n4\n\x05\x00":           "c:2: gate 4 is damaged",
		"aig 2 1 0 1 1\n4\n\x00\x00":           "c:2: gate 4 depends on itself",
	} {
		if _, err := aiger.Read(strings.NewReader(text), "c"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add([]byte("aig 3 2 0 1 1\n7\n\x02\x02"))
	f.Add([]byte("aag 9 2 0 1 2\n18\n4\n9\n8 7 18\n6 18 4\nc\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := aiger.Read(bytes.NewReader(text), "c")
		if err != nil {
			return
		}
		again, err := aiger.Read(strings.NewReader(written(t, c, aiger.Binary)), "c")
		if err != nil || !slices.EqualFunc(slices.Collect(c.CNF().Clauses()), slices.Collect(again.CNF().Clauses()), slices.Equal) {
			t.Errorf("it did not come back: %v", err)
		}
	})
}
