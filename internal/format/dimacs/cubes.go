package dimacs

import (
	"io"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

// This file reads and writes cubes. Each is a line "a", its literals and 0. An iCNF file is the header "p inccnf", then
// clauses, then cubes.

// parseCubesHeader sees the words after a "p".
func (p *parser) parseCubesHeader(words []string) *stream.Diagnostic {
	format := strings.ToLower(strings.Join(words, " "))
	switch {
	case format == "inccnf":
		p.header.line = p.line
		return nil
	case p.syntax == OnlyCubes:
		return p.problem("expected only cubes, found a header")
	case strings.HasPrefix(format, "cnf"):
		return p.problem("this is CNF, not iCNF; name a file of cubes with --cubes")
	}
	return p.problem("the header must be 'p inccnf', on a line of its own")
}

func (p *parser) openCube() *stream.Diagnostic {
	if len(p.clause) > 0 || p.inCube {
		return p.problem("a cube begins before line %d has had its closing 0", p.lastLine)
	}
	p.inCube, p.lastLine = true, p.line
	return nil
}

// closeAmongCubes reports whether it has taken the literals that were read.
func (p *parser) closeAmongCubes() bool {
	switch {
	case p.inCube && p.syntax == queries:
		for _, l := range p.clause {
			p.formula.Declare(int(l.Var()) + 1)
		}
		p.queries = append(p.queries, cnf.Query{Assumptions: append([]cnf.Lit{}, p.clause...), Clauses: p.formula.Len()})
	case p.inCube:
		p.cubes.Add(p.clause...)
	case p.syntax == OnlyCubes:
		p.misplaced = p.problemAt(p.lastLine, "expected only cubes, each an 'a', its literals and 0; found a clause")
	case p.cubes.Len() > 0:
		p.misplaced = p.problemAt(p.lastLine, "a clause follows a cube, so this is an incremental session; psat answers its queries, without conquer")
	default:
		return false
	}
	p.inCube, p.clause = false, p.clause[:0]
	return true
}

// finishCubes has no counts to go by. A file that was cut among its cubes is harmless, since what they leave out is
// solved too. One that was cut earlier has none.
func (p *parser) finishCubes() *stream.Diagnostic {
	switch {
	case p.syntax == ClausesThenCubes && p.header.line == 0:
		return p.problemAt(1, "there is no 'p inccnf' header; for a CNF formula, name a file of cubes with --cubes")
	case p.cubes.Len() > 0:
	case p.syntax == ClausesThenCubes && !p.options.Relaxed:
		return p.problemAt(max(p.lastLine, p.header.line), "the file seems cut short: it has no cube; --relaxed solves it anyway")
	default:
		p.warn(1, "there is no cube")
	}
	return nil
}

// WriteICNF writes a formula and cubes as iCNF.
func WriteICNF(w io.Writer, f *cnf.Formula, cubes [][]cnf.Lit) error {
	return writeLines(w, "p inccnf\n", lines{"", f.Clauses()}, lines{"a ", slices.Values(cubes)})
}
