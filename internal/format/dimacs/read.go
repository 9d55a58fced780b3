// Package dimacs reads and writes DIMACS CNF and its relatives: iCNF, cube files, XOR lines, WCNF, KNF, CNF+, GCNF
// and solvers' answers. It works on readers and writers, and opens no file.
package dimacs

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/pb"
)

// A Syntax says what a file may hold besides clauses.
type Syntax uint8

// The choices of Syntax.
const (
	// CNF is only clauses.
	CNF Syntax = iota
	// Projected is CNF whose lines "c ind 1 2 0" or "c p show 1 2 0" name the variables that models are to show.
	Projected
	// CNFOrQueries is CNF, or iCNF in which each "a" line asks about the clauses before it.
	CNFOrQueries
	// queries is what CNFOrQueries becomes at an iCNF header.
	queries
	// ClausesThenCubes is iCNF in which no clause follows an "a" line.
	ClausesThenCubes
	// OnlyCubes is nothing but "a" lines, as march_cu writes them.
	OnlyCubes
	// WCNF has a weight before each clause, or an h if it has no header.
	WCNF
	// KNF has clauses, and lines "k 2 1 -2 3 0" that ask for at least two of some literals.
	KNF
	// CNFPlus has clauses, and lines such as "1 -2 3 <= 1".
	CNFPlus
	// GCNF has a group before each clause, such as {3}.
	GCNF
)

func (s Syntax) hasCubes() bool { return s >= queries && s <= OnlyCubes }
func (s Syntax) hasTags() bool  { return s >= WCNF }

// Options say what to expect of a file, and how much doubt about it is acceptable.
type Options struct {
	Syntax Syntax
	// Relaxed accepts, with a warning, a file that seems cut short.
	Relaxed bool
	// Strict makes every warning an error.
	Strict bool
	// XOR accepts constraints in x lines, and encodes them as clauses.
	XOR bool
	// OnQuery, unless nil, is given each query of iCNF before any more is read. The File then has only those that the end
	// of the text has added.
	OnQuery func(cnf.Query)
}

// A File is what Read found.
type File struct {
	Formula, Cubes *cnf.Formula
	// Queries is nil for CNF, and never empty for iCNF that was read as queries without OnQuery.
	Queries []cnf.Query
	// Shown is nil unless the file has a line that names variables to show.
	Shown []cnf.Var
	// Problem takes the place of Formula for WCNF, KNF and CNF+.
	Problem *pb.Problem
	// Groups has the group of each clause of GCNF.
	Groups   []cnf.Group
	Warnings []*stream.Diagnostic
}

// Read reads DIMACS, compressed or not. It accepts any input that is unambiguous, and never drops a clause. An error is
// a *stream.Diagnostic, in which name stands for the source.
func Read(r io.Reader, name string, options Options) (File, error) {
	return readInBlocks(r, name, options, blockSize)
}

func readInBlocks(r io.Reader, name string, options Options, blockSize int) (File, error) {
	text, err := stream.Unwrap(r)
	if err != nil {
		return File{}, &stream.Diagnostic{File: name, Line: 1, Cause: err.Error()}
	}
	text, stop := stream.ReadAhead(text)
	defer stop()
	return readText(text, name, options, blockSize)
}

// ReadText is Read for text that has been unwrapped.
func ReadText(text io.Reader, name string, options Options) (File, error) {
	return readText(text, name, options, blockSize)
}

func readText(text io.Reader, name string, options Options, blockSize int) (File, error) {
	blocks := newBlockReader(text, blockSize)
	p := &parser{scanner: newScanner(blocks), blocks: blocks, name: name, options: options, syntax: options.Syntax}
	blocks.prompt = options.OnQuery != nil
	p.formula, p.cubes, p.xors = new(cnf.Formula), new(cnf.Formula), new(cnf.Formula)
	diagnostic := p.parse()
	if p.err != nil && !errors.Is(p.err, io.EOF) {
		// A failed read explains whatever else seemed wrong.
		diagnostic = p.diagnostic("%v", p.err)
	}
	if diagnostic != nil {
		return File{}, diagnostic
	}
	if p.xors.Len() > 0 {
		if fits := p.formula.AddXORs(p.xors); !fits {
			return File{}, p.diagnosticAt(p.lastLine, "encoding the XOR constraints would pass the limit of %d variables", cnf.MaxVars)
		}
	}
	switch {
	case options.Strict && len(p.warnings) > 0:
		return File{}, p.diagnosticAt(p.warnings[0].Line, "%s (an error under --strict)", p.warnings[0].Cause)
	case p.highestShown > p.formula.InputVars() && p.header.line != 0:
		return File{}, p.diagnosticAt(p.shownLine, "variable %d is to be shown, but the formula has only %d", p.highestShown, p.formula.InputVars())
	}
	if p.syntax.hasTags() {
		return p.tagged.file(p), nil
	}
	for i := range p.queries {
		p.queries[i].Source, p.queries[i].Last = p.formula, i == len(p.queries)-1
	}
	return File{Formula: p.formula, Cubes: p.cubes, Queries: p.queries, Shown: p.shown, Warnings: p.warnings}, nil
}

// LooksLikeDIMACS reports whether r begins with a CNF header, after any comments and under any compression.
func LooksLikeDIMACS(r io.Reader) bool {
	text, err := stream.Unwrap(r)
	if err != nil {
		return false
	}
	s := newScanner(text)
	for s.skipSpace() {
		if word := s.word(); !isComment(word, true) {
			return isHeader(word)
		}
		s.skipComment()
	}
	return false
}

type parser struct {
	scanner
	blocks   *blockReader
	name     string
	options  Options
	formula  *cnf.Formula
	header   header
	clause   []cnf.Lit
	warnings []*stream.Diagnostic
	// The lines of the last word of a clause, of the last empty clause, and of the first variable beyond the header.
	lastLine, emptyLine, beyondLine int
	endsEmpty                       bool
	// firstLine is the line on which clause began. wrapLine is the start of the first clause that spans several lines,
	// and paddedLine has the first number with a leading zero, such as 03.
	firstLine, wrapLine, paddedLine int

	syntax Syntax
	cubes  *cnf.Formula
	// inCube says that clause holds an "a" line. misplaced reports a clause that cannot stand where it does.
	inCube    bool
	misplaced *stream.Diagnostic

	// queries are those that OnQuery has not had. asked counts all, and askedClauses the clauses before the last.
	queries             []cnf.Query
	asked, askedClauses int

	// shown are the variables of a projection. highestShown is the highest, counted from 1, and is on shownLine.
	shown                   []cnf.Var
	highestShown, shownLine int

	// xors has the XOR constraints, and inXOR says that clause holds an XOR constraint.
	xors  *cnf.Formula
	inXOR bool

	tagged tagged
}

func (p *parser) diagnostic(format string, args ...any) *stream.Diagnostic {
	return p.diagnosticAt(p.line, format, args...)
}

func (p *parser) diagnosticAt(line int, format string, args ...any) *stream.Diagnostic {
	return &stream.Diagnostic{File: p.name, Line: line, Cause: fmt.Sprintf(format, args...)}
}

func (p *parser) warn(line int, format string, args ...any) {
	p.warnings = append(p.warnings, p.diagnosticAt(line, format, args...))
}

// isComment accepts any word with a leading c at the start of a line. Later in a line it accepts only a lone c, since
// another word there is more likely a mistake in a clause.
func isComment(word string, opensLine bool) bool {
	return (word[0] == 'c' || word[0] == 'C') && (opensLine || len(word) == 1)
}

// nextWord is skipSpace, but takes whole blocks of clauses on its way.
func (p *parser) nextWord() bool {
	for {
		p.takeBlocks()
		if p.skipBlanks() {
			return true
		}
		if !p.skipLineEnd() {
			return false
		}
	}
}

func (p *parser) parse() *stream.Diagnostic {
	for p.misplaced == nil && p.handOver() && p.nextWord() {
		if !p.inClause() {
			p.firstLine = p.line
		}
		unread := len(p.unread)
		var closed bool
		if !p.awaitsTag() {
			p.clause, closed = p.plainLiterals(p.clause)
		}
		if len(p.unread) < unread {
			// The last word may have ended its line.
			p.lastLine = p.line
			if p.fresh {
				p.lastLine--
			}
			if closed {
				p.closeClause()
			}
			continue
		}
		opensLine := p.fresh
		var diagnostic *stream.Diagnostic
		switch word := p.word(); {
		case p.syntax == Projected && opensLine && strings.EqualFold(word, "c"):
			diagnostic = p.parseComment()
		case isComment(word, opensLine):
			p.skipComment()
			p.tagged.commented = true
		case isHeader(word):
			diagnostic = p.parseHeader()
		case p.isTag(word):
			diagnostic = p.parseTag(word)
		case p.syntax.hasCubes() && strings.EqualFold(word, "a"):
			diagnostic = p.openCube()
		case p.options.XOR && p.syntax != queries && !p.syntax.hasTags() && opensXOR(word):
			diagnostic = p.openXOR(word)
		case p.options.XOR && p.syntax == queries && opensLine && opensXOR(word):
			diagnostic = p.diagnostic("an XOR constraint (an 'x' line) cannot stand in an incremental file (iCNF)")
		case word == "%" || word[0] == ctrlZ:
			diagnostic = p.parseTrailer(word)
		default:
			diagnostic = p.parseLiteral(word, opensLine)
		}
		if diagnostic != nil {
			return diagnostic
		}
	}
	return p.finish()
}

// inClause reports whether a clause, a cube or an XOR constraint awaits its closing 0.
func (p *parser) inClause() bool { return len(p.clause) > 0 || p.inCube || p.inXOR || p.tagged.open }

func (p *parser) started() bool {
	return p.formula.Len()+p.cubes.Len()+p.xors.Len()+p.tagged.count > 0 || p.inClause()
}

func (p *parser) closeClause() {
	// Without a header, no query can come.
	p.blocks.prompt = p.blocks.prompt && p.syntax == queries
	if p.wrapLine == 0 && p.lastLine != p.firstLine {
		p.wrapLine = p.firstLine
	}
	if p.syntax.hasCubes() && p.closeAmongCubes() {
		return
	}
	if p.syntax.hasTags() {
		p.closeTagged()
		return
	}
	list := p.formula
	if p.inXOR {
		list = p.xors
	}
	list.Add(p.clause...)
	p.endsEmpty = len(p.clause) == 0 && !p.inXOR
	if p.endsEmpty {
		p.emptyLine = p.lastLine
	}
	if p.beyondLine == 0 && list.UsedVars() > p.header.vars {
		p.beyondLine = p.lastLine
	}
	p.clause = p.clause[:0]
	p.inXOR = false
}

func (p *parser) parseLiteral(word string, opensLine bool) *stream.Diagnostic {
	n, err := strconv.ParseInt(word, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrRange) || n > cnf.MaxVars || n < -cnf.MaxVars:
		return p.diagnostic("literal %+q is beyond the limit of %d variables", word, cnf.MaxVars)
	case err != nil || n == 0 && word[0] == '-':
		if cause := foreignLine(word, p.header.line == 0 && !p.started()); opensLine && cause != "" {
			return p.diagnostic("%s", cause)
		}
		return p.diagnostic("%s", notALiteral(word))
	}
	p.lastLine = p.line
	if len(word) > 1 && word[0] == '0' && p.paddedLine == 0 {
		p.paddedLine = p.line
		p.warn(p.line, "%+q is read as %d, but may be a closing 0 that has lost its line break", word, n)
	}
	if n == 0 {
		p.closeClause()
	} else {
		p.clause = append(p.clause, cnf.FromDIMACS(int(n)))
	}
	return nil
}

// parseTrailer reads on from an end mark: SATLIB's "%", which a lone 0 follows, or the Ctrl-Z of DOS. Anything more
// might be a clause, and is refused.
func (p *parser) parseTrailer(mark string) *stream.Diagnostic {
	markLine := p.line
	zeroAllowed := mark == "%"
	for p.skipSpace() {
		opensLine := p.fresh
		switch word := p.word(); {
		case isComment(word, opensLine):
			p.skipComment()
		case word == "0" && zeroAllowed:
			zeroAllowed = false
		case word[0] != ctrlZ:
			return p.diagnostic("%+q follows the end mark %+q on line %d", word, mark, markLine)
		}
	}
	return nil
}
