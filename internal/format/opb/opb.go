// Package opb reads pseudo-Boolean problems: the OPB of the competitions, and the looser form that MiniSat+ reads.
package opb

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/pb"
)

// Options say how much doubt about a file is acceptable.
type Options struct {
	// Relaxed accepts, with a warning, a file that seems cut short. Strict makes every warning an error.
	Relaxed, Strict bool
}

// A File is what Read found.
type File struct {
	Problem *pb.Problem
	// Names has the name of each variable, unless they are x1, x2 and so on.
	Names    []string
	Warnings []*stream.Diagnostic
}

// Opens reports whether a text is OPB, given the start of its first line. That must be a comment, an objective, a term
// with its sign or star, or terms that reach a relation. A line of DIMACS that has a stray word is none of those.
func Opens(line string) bool {
	const term = `\d+ ?\*? ?~?[a-z_]`
	return regexp.MustCompile(`(?i)^(\*|(min|max|soft) ?:|\+|\d+\*|-?` + term + `\S* ?[-+]|-?\d+ ?\*? ?~?x\d|[-~\w][^<>=;"]*[<>=]=? ?[-+]?\d+ ?;)`).MatchString(line)
}

// Read reads plain text. An error is a *stream.Diagnostic, in which name stands for the source.
func Read(r io.Reader, name string, options Options) (File, error) {
	text, err := io.ReadAll(r)
	if err != nil {
		return File{}, &stream.Diagnostic{File: name, Line: 1 + strings.Count(string(text), "\n"), Cause: err.Error()}
	}
	p := newParser(text, name, options)
	err = p.parse()
	if errors.Is(err, errFreeName) {
		p = newParser(text, name, options)
		p.numbers = map[string]cnf.Var{}
		err = p.parse()
	}
	if err == nil && options.Strict && len(p.Warnings) > 0 {
		err = p.diagnostic(p.Warnings[0].Line, "%s (an error under --strict)", p.Warnings[0].Cause)
	}
	if err != nil {
		return File{}, err
	}
	return p.File, nil
}

// errFreeName ends a parse that numbers the variables by their names.
var errFreeName = errors.New("a variable is not named x and a number")

type parser struct {
	lexer
	File
	name    string
	options Options
	// numbers is nil while each variable has its number in its name.
	numbers map[string]cnf.Var
	lits    []cnf.Lit
}

func newParser(text []byte, name string, options Options) *parser {
	return &parser{lexer: newLexer(text), File: File{Problem: &pb.Problem{Clauses: new(cnf.Formula)}}, name: name, options: options}
}

func (p *parser) diagnostic(line int, format string, args ...any) *stream.Diagnostic {
	return &stream.Diagnostic{File: p.name, Line: line, Cause: fmt.Sprintf(format, args...)}
}

func (p *parser) warn(line int, format string, args ...any) {
	p.Warnings = append(p.Warnings, p.diagnostic(line, format, args...))
}

// expected refuses the next token. Its bytes are quoted as ASCII, so that a file cannot send control codes to the terminal.
func (p *parser) expected(what string) error {
	if p.token.kind == end {
		return p.diagnostic(p.token.line, "the file seems cut short: it ends where %s should follow", what)
	}
	return p.diagnostic(p.token.line, "expected %s, found %+.40q", what, p.token.text)
}

func (p *parser) parse() error {
	for p.token.kind != end {
		var err error
		switch {
		case p.token.is(";"):
			p.take()
		case p.token.kind == name:
			err = p.parseLabelled()
		default:
			err = p.parseConstraint()
		}
		if err != nil {
			return err
		}
	}
	return p.compareCounts()
}

// parseLabelled parses a statement that begins with a name: an objective, or a constraint whose first weight is left out.
func (p *parser) parseLabelled() error {
	ahead := p.lexer
	label := ahead.take()
	if !ahead.take().is(":") {
		return p.parseConstraint()
	}
	goal, known := map[string]pb.Goal{"min": pb.Minimize, "max": pb.Maximize}[strings.ToLower(string(label.text))]
	switch {
	case string(label.text) == "soft":
		return p.diagnostic(label.line, "soft constraints (WBO) are not supported; give each a variable in the objective")
	case !known:
		return p.expected("min:, max: or a constraint")
	case p.Problem.Goal != pb.Decide:
		return p.diagnostic(label.line, "a second objective")
	}
	p.lexer = ahead
	p.Problem.Goal = goal
	if err := p.parseSum(&p.Problem.Objective); err != nil {
		return err
	}
	return p.parseEnd("objective")
}

func (p *parser) parseConstraint() error {
	var c pb.Constraint
	if err := p.parseSum(&c.Sum); err != nil {
		return err
	}
	// A strict relation moves the bound by one.
	var shift pb.Weight
	switch string(p.token.text) {
	case ">=", "=>":
		c.Relation = pb.AtLeast
	case "<=", "=<":
		c.Relation = pb.AtMost
	case "=", "==":
		c.Relation = pb.Equal
	case ">":
		c.Relation, shift = pb.AtLeast, 1
	case "<":
		c.Relation, shift = pb.AtMost, -1
	default:
		return p.expected("a term, >=, <= or =")
	}
	line := p.take().line
	sign, _ := p.parseSign()
	bound, err := p.parseNumber()
	if err != nil {
		return err
	}
	if sign*bound == shift*pb.MaxWeight && shift != 0 {
		return p.diagnostic(line, "the bound is beyond the limit of %d (2^63-1)", pb.MaxWeight)
	}
	c.Bound = sign*bound + shift
	p.Problem.Constraints = append(p.Problem.Constraints, c)
	return p.parseEnd("constraint")
}

// parseEnd takes a semicolon. The last may be missing if nothing else suggests that the file was cut.
func (p *parser) parseEnd(what string) error {
	if p.token.kind != end {
		if !p.token.is(";") {
			return p.expected("the ; that ends the " + what)
		}
		p.take()
		return nil
	}
	promised, counted := p.count("constraint")
	whole := what == "constraint" && p.line > p.token.line && counted && promised == len(p.Problem.Constraints)
	if !whole && !p.options.Relaxed {
		return p.diagnostic(p.token.line, "the file seems cut short: its last %s has no closing ;, and may lack more; --relaxed reads it as it stands", what)
	}
	p.warn(p.token.line, "the last %s has no closing ;", what)
	return nil
}

func (p *parser) parseSign() (sign pb.Weight, given bool) {
	for sign = 1; p.token.is("+") || p.token.is("-"); given = true {
		if p.take().is("-") {
			sign = -sign
		}
	}
	return sign, given
}

func (p *parser) parseNumber() (pb.Weight, error) {
	n, err := strconv.ParseInt(string(p.token.text), 10, 64)
	switch {
	case p.token.kind == number && errors.Is(err, strconv.ErrRange):
		return 0, p.diagnostic(p.token.line, "the number %+.40q is beyond the limit of %d (2^63-1)", p.token.text, pb.MaxWeight)
	case p.token.kind != number || err != nil:
		return 0, p.expected("a whole number")
	}
	p.take()
	return pb.Weight(n), nil
}

func (p *parser) atLiteral() bool { return p.token.kind == name || p.token.is("~") }

// parseSum reads terms. Each is a weight and a product of literals, and may lack either.
func (p *parser) parseSum(sum *pb.Sum) error {
	for {
		line := p.token.line
		weight, signed := p.parseSign()
		switch {
		case p.token.kind == number:
			n, err := p.parseNumber()
			if err != nil {
				return err
			}
			weight *= n
		case p.atLiteral():
		case signed:
			return p.expected("a weight")
		default:
			return nil
		}
		if err := p.parseProduct(); err != nil {
			return err
		}
		if err := sum.Add(weight, p.lits...); err != nil {
			return p.diagnostic(line, "the sum could overflow: %v", err)
		}
	}
}

func (p *parser) parseProduct() error {
	p.lits = p.lits[:0]
	if p.token.kind == number {
		return p.expected("a variable")
	}
	for p.atLiteral() || p.token.is("*") {
		if p.token.is("*") {
			p.take()
		}
		negated := p.token.is("~")
		if negated {
			p.take()
		}
		if p.token.kind != name {
			return p.expected("a variable")
		}
		v, err := p.variable(p.take().text)
		if err != nil {
			return err
		}
		p.Problem.Vars = max(p.Problem.Vars, int(v)+1)
		p.lits = append(p.lits, v.Lit(!negated))
	}
	return nil
}

func (p *parser) variable(text []byte) (cnf.Var, error) {
	if p.numbers == nil {
		n, err := strconv.Atoi(string(text[1:]))
		if err != nil || text[0] != 'x' || text[1] == '0' || n > cnf.MaxVars {
			return 0, errFreeName
		}
		return cnf.Var(n - 1), nil
	}
	v, known := p.numbers[string(text)]
	if !known {
		v = cnf.Var(len(p.Names))
		p.Names = append(p.Names, string(text))
		p.numbers[p.Names[v]] = v
	}
	return v, nil
}

// count returns a count of the header, if it has one.
func (p *parser) count(what string) (n int, given bool) {
	match := regexp.MustCompile(`#` + what + `\s*=\s*(\d+)`).FindSubmatch(p.header)
	if match == nil {
		return 0, false
	}
	// A count that is too large is clamped.
	n, _ = strconv.Atoi(string(match[1]))
	return n, true
}

func (p *parser) compareCounts() error {
	problem := p.Problem
	promised, counted := p.count("constraint")
	switch found := len(problem.Constraints); {
	case !counted && found == 0 && problem.Goal == pb.Decide:
		return p.diagnostic(1, "the input is empty: it has no counts, no objective and no constraint")
	case !counted:
	case found < promised && !p.options.Relaxed:
		return p.diagnostic(p.token.line, "the file seems cut short: it has %d of the header's %d constraints; --relaxed solves it anyway", found, promised)
	case found != promised:
		p.warn(p.headerLine, "the header says %d constraints, but the file has %d", promised, found)
	}
	declared, counted := p.count("variable")
	switch {
	case !counted || p.numbers != nil:
	case declared > cnf.MaxVars:
		return p.diagnostic(p.headerLine, "the header's variable count is beyond the limit of %d", cnf.MaxVars)
	case declared < problem.Vars:
		p.warn(p.headerLine, "the header says %d variables, but the file uses x%d", declared, problem.Vars)
	default:
		problem.Vars = declared
	}
	return nil
}
