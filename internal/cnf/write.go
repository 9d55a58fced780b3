package cnf

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
)

// Write writes f as DIMACS.
func Write(w io.Writer, f *Formula) error {
	out := bufio.NewWriter(w)
	if _, err := fmt.Fprintf(out, "p cnf %d %d\n", f.Vars(), f.Len()); err != nil {
		return err
	}
	for clause := range f.Clauses() {
		if _, err := out.Write(AppendClause(out.AvailableBuffer(), clause, nil)); err != nil {
			return err
		}
	}
	return out.Flush()
}

// AppendClause appends a clause's line of DIMACS, with its variables so named.
func AppendClause(text []byte, clause []Lit, names Names) []byte {
	for _, l := range clause {
		text = append(strconv.AppendInt(text, int64(names.Outer(l).DIMACS()), 10), ' ')
	}
	return append(text, "0\n"...)
}
