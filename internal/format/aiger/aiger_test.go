package aiger_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/testkit"
)

// truth has a bit for each assignment of three inputs.
type truth uint8

func truthOf(c *aig.Circuit) (table truth) {
	f, _ := c.Formula()
	for row := range 8 {
		inputs := []cnf.Lit{cnf.Var(0).Lit(row&1 != 0), cnf.Var(1).Lit(row&2 != 0), cnf.Var(2).Lit(row&4 != 0)}
		if testkit.Satisfiable(f, inputs[:c.Inputs()]...) {
			table |= 1 << row
		}
	}
	return table
}

func written(t *testing.T, c *aig.Circuit, format aiger.Format) string {
	t.Helper()
	var file strings.Builder
	if err := aiger.Write(&file, c, format); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestCircuitsComeBackFromFilesAndNoCutOneIsMisread(t *testing.T) {
	for seed := range 150 {
		// Many inputs make the steps of a binary file take several bytes.
		random := testkit.Rand(seed)
		c := testkit.Circuit(random, testkit.Pick(random, 0, 3, 3, 3, 3, 3, 3, 20), random.IntN(3))
		for _, format := range []aiger.Format{aiger.Binary, aiger.ASCII} {
			clear(c.Names)
			text := written(t, c, format)
			for size := max(0, len(text)-200); size < len(text); size++ {
				if cut, err := aiger.Read(strings.NewReader(text[:size]), "c"); err == nil && written(t, cut, format) != text {
					t.Fatalf("seed %d: %q was read, though it is cut short", seed, text[:size])
				}
			}
			for _, kind := range []aig.PortKind{aig.InputPort, aig.LatchPort, aig.OutputPort, aig.BadPort, aig.ConstraintPort} {
				if count := c.Count(kind); count > 0 {
					c.Names[aig.Port{Kind: kind, Index: count - 1}] = "the last " + string(kind)
				}
			}
			again, err := aiger.Read(strings.NewReader(written(t, c, format)), "c")
			if err != nil || fmt.Sprint(*again.Graph, again.Latches, again.Outputs, again.Bad, again.Constraints, again.Names) !=
				fmt.Sprint(*c.Graph, c.Latches, c.Outputs, c.Bad, c.Constraints, c.Names) {
				t.Fatalf("seed %d: %q did not come back: %v", seed, text, err)
			}
		}
	}
}

func TestReadsWhatOtherToolsWrite(t *testing.T) {
	for text, want := range map[string]truth{
		"aag 2 2 0 2 0\r2\r4\r2\r4":                                 0xee,
		"\ufeffaag 1 1 0 1 0\n\n2\n3 \n\x1a":                        0x55,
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
		"aag 1 1 0 0 0 0 0 1\n2\n1\n2\n":       "c:1: the circuit has liveness properties",
		"aag 1 1 0 1 0 0 0 0 1\n2\n2\n2\n":     "c:1: the circuit has liveness properties",
		"aag 2 1 1 1 0\n2\n4 2 2\n4\n":         "c:3: latch 4 starts at 2",
		"aag 10 1 0 1 0\n2\n2":                 "c:3: the circuit may be cut short",
		"aag 1 1 0 1 0\n2\n2\ni1 x\n":          "c:4: there is a name for \"i1\"",
		"aig 1 1 0 1 0\r\n2\r\n":               "c:1: the line ends of this binary file were converted",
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
	f.Add([]byte("aag 3 1 1 0 1 1 1\n2\n4 6 4\n4\n3\n6 2 5\nl0 state\n"))
	f.Fuzz(func(t *testing.T, text []byte) {
		c, err := aiger.Read(bytes.NewReader(text), "c")
		if err != nil {
			return
		}
		again, err := aiger.Read(strings.NewReader(written(t, c, aiger.Binary)), "c")
		if err != nil || written(t, again, aiger.Binary) != written(t, c, aiger.Binary) {
			t.Errorf("it did not come back: %v", err)
		}
	})
}
