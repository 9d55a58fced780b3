package dimacs

import (
	"bufio"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// Write writes the clauses of all the parts as one DIMACS formula.
func Write(w io.Writer, parts ...*cnf.Formula) error {
	vars, clauses := 0, 0
	var all []lines
	for _, f := range parts {
		vars = max(vars, f.Vars())
		clauses += f.Len()
		all = append(all, lines{"", f.Clauses()})
	}
	return writeLines(w, fmt.Sprintf("p cnf %d %d\n", vars, clauses), all...)
}

// WriteGCNF writes clauses, each after its group.
func WriteGCNF(w io.Writer, f *cnf.Formula, groups []cnf.Group) error {
	out := bufio.NewWriter(w)
	_, _ = fmt.Fprintf(out, "p gcnf %d %d %d\n", f.Vars(), f.Len(), slices.Max(append([]cnf.Group{0}, groups...)))
	for clause := range f.Clauses() {
		_, _ = out.Write(cnf.AppendClause(fmt.Appendf(out.AvailableBuffer(), "{%d} ", groups[0]), clause, nil))
		groups = groups[1:]
	}
	return out.Flush()
}

// WriteICNF writes a formula and cubes as iCNF.
func WriteICNF(w io.Writer, f *cnf.Formula, cubes [][]cnf.Lit) error {
	return writeLines(w, "p inccnf\n", lines{"", f.Clauses()}, lines{"a ", slices.Values(cubes)})
}

// lines are clauses or cubes, and the prefix of their lines.
type lines struct {
	prefix string
	lits   iter.Seq[[]cnf.Lit]
}

func writeLines(w io.Writer, header string, parts ...lines) error {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(header) // A bufio.Writer repeats its first error on every later call.
	for _, part := range parts {
		for lits := range part.lits {
			if _, err := out.Write(cnf.AppendClause(append(out.AvailableBuffer(), part.prefix...), lits, nil)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}
