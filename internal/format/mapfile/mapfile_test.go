package mapfile

import (
	"bytes"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
)

// FuzzRead wants a map to survive writing, and never to give out a false model.
func FuzzRead(f *testing.F) {
	f.Add("psat-map 1 3 1\np cnf 3 3\n1 3 0\n2 -1 0\n2 -1 0\n", uint8(1))
	f.Add("psat-map 2 2 1\np cnf 2 2\n2 1 0\n1 2 0\n", uint8(0))
	f.Fuzz(func(t *testing.T, text string, values uint8) {
		m, err := Read(strings.NewReader(text), "m")
		if err != nil {
			return
		}
		var first, second bytes.Buffer
		err = m.Write(&first)
		again, readErr := Read(bytes.NewReader(first.Bytes()), "m")
		if err != nil || readErr != nil || again.Write(&second) != nil || first.String() != second.String() {
			t.Fatalf("it did not come back: %v, %v", err, readErr)
		}
		lits := []cnf.Lit{cnf.Var(0).Lit(values&1 != 0), cnf.Var(1).Lit(values&2 != 0)}
		if model, err := m.Extend(lits); err == nil && model.Check(m.Input, nil) != nil {
			t.Error("it gave a false model")
		}
	})
}
