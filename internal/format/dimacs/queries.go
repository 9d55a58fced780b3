package dimacs

import (
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

// This file reads what turns a formula into several questions: the queries of iCNF, and the variables that models are
// projected on.

// finishQueries has no counts to go by, but a file should end in a query.
func (p *parser) finishQueries() *stream.Diagnostic {
	if n := len(p.queries); n > 0 && p.queries[n-1].Clauses == p.formula.Len() {
		return nil
	}
	const cause = "no 'a' line follows its last clause"
	line := max(p.lastLine, p.header.line)
	if !p.options.Relaxed {
		return p.problemAt(line, "the file seems cut short: %s; --relaxed adds 'a 0'", cause)
	}
	p.warn(line, cause)
	p.queries = append(p.queries, cnf.Query{Assumptions: []cnf.Lit{}, Clauses: p.formula.Len()})
	return nil
}

// parseComment sees the rest of a line that began with a lone c.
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
			return p.problem("the list of variables to show has no closing 0")
		case err != nil || n < 0 || n > cnf.MaxVars:
			return p.problem("expected a variable to show, found %+q", word)
		case n == 0 && p.skipBlanks():
			return p.problem("%+q follows the 0 that ends the variables to show", p.word())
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
