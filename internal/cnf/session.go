package cnf

import (
	"io"
	"strconv"
	"strings"
)

// This file reads what turns a formula into several questions: the queries of iCNF, and the
// variables that models are projected on.

// A Query is an "a" line of iCNF. It asks about the clauses before it.
type Query struct {
	Assumptions []Lit
	Clauses     int
}

// ReadQueries is Read for CNF or iCNF. The queries are nil for CNF, and else there is at least one.
func ReadQueries(r io.Reader, name string, options ReadOptions) (*Formula, []Query, []*Problem, error) {
	p, err := read(r, name, options, clausesOrSession)
	if err != nil {
		return nil, nil, nil, err
	}
	return p.formula, p.queries, p.warnings, nil
}

// finishSession has no counts to go by, but a file should end in a query.
func (p *parser) finishSession() *Problem {
	if n := len(p.queries); n > 0 && p.queries[n-1].Clauses == p.formula.Len() {
		return nil
	}
	const cause = "no 'a' line follows its last clause"
	line := max(p.lastLine, p.header.line)
	if !p.options.Relaxed {
		return p.problemAt(line, "the file seems cut short: %s; --relaxed adds 'a 0'", cause)
	}
	p.warn(line, cause)
	p.queries = append(p.queries, Query{[]Lit{}, p.formula.Len()})
	return nil
}

// ReadProjected is Read, and also returns the variables of any lines "c ind 1 2 0" or
// "c p show 1 2 0". They are nil if there is no such line.
func ReadProjected(r io.Reader, name string, options ReadOptions) (*Formula, []Var, []*Problem, error) {
	p, err := read(r, name, options, clausesProjected)
	if err != nil {
		return nil, nil, nil, err
	}
	if p.highestShown > p.formula.Stated() && p.header.line != 0 {
		cause := "variable " + strconv.Itoa(p.highestShown) + " is to be shown, but the formula has only " + strconv.Itoa(p.formula.Stated())
		return nil, nil, nil, &Problem{name, p.shownLine, cause}
	}
	return p.formula, p.shown, p.warnings, nil
}

// parseComment sees the rest of a line that began with a lone c.
func (p *parser) parseComment() *Problem {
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
		p.shown = []Var{}
	}
	for {
		word := next()
		switch n, err := strconv.Atoi(word); {
		case word == "":
			return p.problem("the list of variables to show has no closing 0")
		case err != nil || n < 0 || n > MaxVars:
			return p.problem("expected a variable to show, found %+q", word)
		case n == 0 && p.skipBlanks():
			return p.problem("%+q follows the 0 that ends the variables to show", p.word())
		case n == 0:
			p.skipComment()
			return nil
		default:
			if p.shown = append(p.shown, Var(n-1)); n > p.highestShown {
				p.highestShown, p.shownLine = n, p.line
			}
		}
	}
}
