package dimacs

import (
	"bufio"
	"fmt"
	"io"
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// Write writes the clauses of all the parts as one DIMACS formula.
func Write(w io.Writer, parts ...*cnf.Formula) error {
	vars, clauses := 0, 0
	var all []lines
	for _, f := range parts {
		vars, clauses, all = max(vars, f.Vars()), clauses+f.Len(), append(all, lines{"", f.Clauses()})
	}
	return writeLines(w, fmt.Sprintf("p cnf %d %d\n", vars, clauses), all...)
}

// lines are clauses or cubes, and what each begins with.
type lines struct {
	prefix string
	lits   iter.Seq[[]cnf.Lit]
}

func writeLines(w io.Writer, header string, parts ...lines) error {
	out := bufio.NewWriter(w)
	if _, err := out.WriteString(header); err != nil {
		return err
	}
	for _, part := range parts {
		for lits := range part.lits {
			if _, err := out.Write(cnf.AppendClause(append(out.AvailableBuffer(), part.prefix...), lits, nil)); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}
