package fuzz

import (
	"slices"

	"github.com/psat-solver/psat/internal/inprocess"
)

// Shrink returns a smaller case that still fails: with fewer calls, workers, techniques, clauses and literals, as long
// as any one can go.
func Shrink(c Case, fails func(Case) bool) Case {
	for shrunk := true; shrunk; {
		shrunk = false
		try := func(change func(*Case)) bool {
			smaller := c
			smaller.Clauses, smaller.Calls = slices.Clone(c.Clauses), slices.Clone(c.Calls)
			change(&smaller)
			if !fails(smaller) {
				return false
			}
			c, shrunk = smaller, true
			return true
		}
		for i := len(c.Calls) - 1; i >= 0; i-- {
			if !try(func(c *Case) { c.Calls = slices.Delete(c.Calls, i, i+1) }) && c.Calls[i].Threads > 1 {
				try(func(c *Case) { c.Calls[i].Threads-- })
			}
		}
		for t := range c.Settings.Techniques.Members() {
			try(func(c *Case) { c.Settings.Techniques &^= inprocess.SetOf(t) })
		}
		for stride := (len(c.Clauses) + 1) / 2; stride > 0; stride /= 2 {
			for i := len(c.Clauses) - stride; i >= 0; i -= stride {
				try(func(c *Case) { c.Clauses = slices.Delete(c.Clauses, i, i+stride) })
			}
		}
		for i := range c.Clauses {
			for at := len(c.Clauses[i]) - 1; at >= 0; at-- {
				try(func(c *Case) { c.Clauses[i] = slices.Delete(slices.Clone(c.Clauses[i]), at, at+1) })
			}
		}
	}
	return c
}
