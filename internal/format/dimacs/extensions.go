package dimacs

import (
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

// This file parses the extensions of DIMACS: iCNF, projections and XOR lines. An iCNF file is the header "p inccnf",
// then clauses and "a" lines. Each "a" line has literals and a 0, and is read as a cube or as a query.

// parseCubesHeader parses the words after a "p", in a syntax that has "a" lines.
func (p *parser) parseCubesHeader(words []string) *stream.Diagnostic {
	format := strings.ToLower(strings.Join(words, " "))
	switch {
	case format == "inccnf":
		p.header.line = p.line
		return nil
	case p.syntax == OnlyCubes:
		return p.diagnostic("expected only cubes, found a header")
	case strings.HasPrefix(format, "cnf"):
		return p.diagnostic("this is CNF, not iCNF; name a file of cubes with --cubes")
	}
	return p.diagnostic("the header must be 'p inccnf', on a line of its own")
}

func (p *parser) openCube() *stream.Diagnostic {
	if len(p.clause) > 0 || p.inCube {
		return p.diagnostic("a cube begins before line %d has had its closing 0", p.lastLine)
	}
	p.inCube = true
	p.lastLine = p.line
	return nil
}

// closeAmongCubes handles a closing 0 in a syntax with "a" lines. It reports false for an ordinary clause, which the
// caller must add.
func (p *parser) closeAmongCubes() bool {
	switch {
	case p.inCube && p.syntax == queries:
		for _, l := range p.clause {
			p.formula.Declare(int(l.Var()) + 1)
		}
		p.ask(p.clause)
	case p.inCube:
		p.cubes.Add(p.clause...)
	case p.syntax == OnlyCubes:
		p.misplaced = p.diagnosticAt(p.lastLine, "expected only cubes, each an 'a', its literals and 0; found a clause")
	case p.cubes.Len() > 0:
		p.misplaced = p.diagnosticAt(p.lastLine, "a clause follows a cube, so this is an incremental session; psat answers its queries, without conquer")
	default:
		return false
	}
	p.inCube = false
	p.clause = p.clause[:0]
	return true
}

// finishCubes checks the end of a file without counts. A cut among the cubes is harmless, since the assignments that no
// cube covers are solved too. A file that was cut earlier has no cube.
func (p *parser) finishCubes() *stream.Diagnostic {
	switch {
	case p.syntax == ClausesThenCubes && p.header.line == 0:
		return p.diagnosticAt(1, "there is no 'p inccnf' header; for a CNF formula, name a file of cubes with --cubes")
	case p.cubes.Len() > 0:
	case p.syntax == ClausesThenCubes && !p.options.Relaxed:
		return p.diagnosticAt(max(p.lastLine, p.header.line), "the file seems cut short: it has no cube; --relaxed solves it anyway")
	default:
		p.warn(1, "there is no cube")
	}
	return nil
}

func (p *parser) ask(assumptions []cnf.Lit) {
	p.asked++
	p.askedClauses = p.formula.Len()
	p.queries = append(p.queries, cnf.Query{Assumptions: append([]cnf.Lit{}, assumptions...), Clauses: p.formula.Len()})
}

// handOver gives OnQuery a query that has closed. It reports false if a warning is an error instead.
func (p *parser) handOver() bool {
	if len(p.queries) == 0 || p.options.OnQuery == nil {
		return true
	}
	if p.options.Strict && len(p.warnings) > 0 {
		return false
	}
	query := p.queries[0]
	query.Source = p.formula.Fork()
	p.queries = p.queries[:0]
	p.options.OnQuery(query)
	return true
}

// finishQueries checks the end of an incremental file, which has no counts. If it has queries, it should end in one. If
// it has only clauses, it asks about them all.
func (p *parser) finishQueries() *stream.Diagnostic {
	const cause = "no 'a' line follows its last clause"
	switch line := max(p.lastLine, p.header.line); {
	case p.asked > 0 && p.askedClauses == p.formula.Len():
		return nil
	case p.asked == 0 && p.formula.Len() > 0:
	case !p.options.Relaxed:
		return p.diagnosticAt(line, "the file seems cut short: %s; --relaxed adds 'a 0'", cause)
	default:
		p.warn(line, cause)
	}
	p.ask(nil)
	return nil
}

// parseComment parses the rest of a line that began with a lone c, which may list the variables of a projection.
func (p *parser) parseComment() *stream.Diagnostic {
	next := func() string {
		if p.skipBlanks() {
			return strings.ToLower(p.word())
		}
		return ""
	}
	if first := next(); first != "ind" && (first != "p" || next() != "show") {
		p.skipComment()
		return nil
	}
	if p.shown == nil {
		p.shown = []cnf.Var{}
	}
	for {
		word := next()
		switch n, err := strconv.Atoi(word); {
		case word == "":
			return p.diagnostic("the list of variables to show has no closing 0")
		case err != nil || n < 0 || n > cnf.MaxVars:
			return p.diagnostic("expected a variable to show, found %+q", word)
		case n == 0 && p.skipBlanks():
			return p.diagnostic("%+q follows the 0 that ends the variables to show", p.word())
		case n == 0:
			p.skipComment()
			return nil
		default:
			p.shown = append(p.shown, cnf.Var(n-1))
			if n > p.highestShown {
				p.highestShown, p.shownLine = n, p.line
			}
		}
	}
}

// opensXOR reports whether a word is an x, with or without a number. As in CryptoMiniSat, a line "x1 -2 3 0" says that
// an odd number of its literals are true.
func opensXOR(word string) bool {
	return (word[0] == 'x' || word[0] == 'X') && strings.TrimLeft(word[1:], "-0123456789") == ""
}

func (p *parser) openXOR(word string) *stream.Diagnostic {
	if len(p.clause) > 0 || p.inXOR {
		return p.diagnostic("an XOR constraint begins before line %d has had its closing 0", p.lastLine)
	}
	p.inXOR = true
	p.lastLine = p.line
	if len(word) > 1 {
		return p.parseLiteral(word[1:], false)
	}
	return nil
}
