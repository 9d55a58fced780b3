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
		line := out.AvailableBuffer()
		for _, l := range clause {
			line = append(strconv.AppendInt(line, int64(l.DIMACS()), 10), ' ')
		}
		if _, err := out.Write(append(line, "0\n"...)); err != nil {
			return err
		}
	}
	return out.Flush()
}
