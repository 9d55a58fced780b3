package cnf

import (
	"io"
	"slices"
	"strings"
)

// This file reads and writes cubes. Each is a line "a", its literals and 0. An iCNF
// file is the header "p inccnf", then clauses, then cubes.

// A syntax is what a file may hold.
type syntax uint8

const (
	onlyClauses syntax = iota
	clausesProjected
	// clausesOrSession becomes session at an iCNF header.
	clausesOrSession
	session
	clausesThenCubes
	onlyCubes
)

func (s syntax) hasCubes() bool { return s >= session }

// ReadICNF is Read for iCNF. It refuses a clause after a cube: that makes the file a
// session of several questions, each on the clauses so far.
func ReadICNF(r io.Reader, name string, options ReadOptions) (clauses, cubes *Formula, warnings []*Problem, err error) {
	p, err := read(r, name, options, clausesThenCubes)
	if err != nil {
		return nil, nil, nil, err
	}
	return p.formula, p.cubes, p.warnings, nil
}

// ReadCubes is Read for a file with nothing but cubes, as march_cu writes it.
func ReadCubes(r io.Reader, name string, options ReadOptions) (cubes *Formula, warnings []*Problem, err error) {
	p, err := read(r, name, options, onlyCubes)
	if err != nil {
		return nil, nil, err
	}
	return p.cubes, p.warnings, nil
}

// parseCubesHeader sees the words after a "p".
func (p *parser) parseCubesHeader(words []string) *Problem {
	format := strings.ToLower(strings.Join(words, " "))
	switch {
	case format == "inccnf":
		p.header.line = p.line
		return nil
	case p.syntax == onlyCubes:
		return p.problem("expected only cubes, found a header")
	case strings.HasPrefix(format, "cnf"):
		return p.problem("this is CNF, not iCNF; name a file of cubes with --cubes")
	}
	return p.problem("the header must be 'p inccnf', on a line of its own")
}

func (p *parser) openCube() *Problem {
	if len(p.clause) > 0 || p.inCube {
		return p.problem("a cube begins before line %d has had its closing 0", p.lastLine)
	}
	p.inCube, p.lastLine = true, p.line
	return nil
}

// closeAmongCubes reports whether it has taken the literals that were read.
func (p *parser) closeAmongCubes() bool {
	switch {
	case p.inCube && p.syntax == session:
		p.queries = append(p.queries, Query{append([]Lit{}, p.clause...), p.formula.Len()})
	case p.inCube:
		p.cubes.Add(p.clause...)
	case p.syntax == onlyCubes:
		p.misplaced = p.problemAt(p.lastLine, "expected only cubes, each an 'a', its literals and 0; found a clause")
	case p.cubes.Len() > 0:
		p.misplaced = p.problemAt(p.lastLine, "a clause follows a cube, so this is an incremental session; psat answers its queries, without conquer")
	default:
		return false
	}
	p.inCube, p.clause = false, p.clause[:0]
	return true
}

// finishCubes has no counts to go by. A file that was cut among its cubes is harmless,
// since what they leave out is solved too. One that was cut earlier has none.
func (p *parser) finishCubes() *Problem {
	switch {
	case p.syntax == clausesThenCubes && p.header.line == 0:
		return p.problemAt(1, "there is no 'p inccnf' header; for a CNF formula, name a file of cubes with --cubes")
	case p.cubes.Len() > 0:
	case p.syntax == clausesThenCubes && !p.options.Relaxed:
		return p.problemAt(max(p.lastLine, p.header.line), "the file seems cut short: it has no cube; --relaxed solves it anyway")
	default:
		p.warn(1, "there is no cube")
	}
	return nil
}

// WriteICNF writes a formula and cubes as iCNF.
func WriteICNF(w io.Writer, f *Formula, cubes [][]Lit) error {
	return writeLines(w, "p inccnf\n", lines{"", f.Clauses()}, lines{"a ", slices.Values(cubes)})
}
