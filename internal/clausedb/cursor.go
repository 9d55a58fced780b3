package clausedb

import (
	"iter"

	"github.com/psat-solver/psat/internal/cnf"
)

// A Cursor lets a technique go on where its budget ended. It holds a name, which outlasts renumbering.
type Cursor struct{ name cnf.Var }

// Lap yields each variable once, from the cursor on and around. The cursor ends after the last one yielded.
func (c *Cursor) Lap(names cnf.VarMap, vars int) iter.Seq[cnf.Var] {
	return func(yield func(cnf.Var) bool) {
		first, _ := names.Internal(c.name.Pos())
		x := first.Var()
		for range vars {
			if int(x) >= vars {
				x = 0
			}
			c.name = names.External(x.Pos()).Var() + 1
			if !yield(x) {
				return
			}
			x++
		}
	}
}

// MoveTo makes the next lap start at the variable with that name, or the next.
func (c *Cursor) MoveTo(name cnf.Var) { c.name = name }
