package dimacs

import (
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
)

// A header is what the line "p cnf VARIABLES CLAUSES" promised.
type header struct {
	line int // 0 if there is no header
	// counted is false for a bare "p cnf", which promises nothing.
	counted bool
	vars    int
	clauses int64
}

const expectedHeader = "the header must be 'p cnf VARIABLES CLAUSES', on a line of its own"

func isHeader(word string) bool { return word == "p" || word == "P" }

// parseHeader parses the rest of a line that began with p.
func (p *parser) parseHeader() *stream.Diagnostic {
	if p.header.line != 0 {
		return p.diagnostic("a second header (the first is on line %d); give each formula its own file", p.header.line)
	}
	if p.started() {
		return p.diagnostic("the header comes after the first clause")
	}
	words := p.headerWords()
	if p.syntax == CNFOrQueries && len(words) > 0 && strings.EqualFold(words[0], "inccnf") {
		p.syntax = queries
	} else {
		p.blocks.prompt = false
	}
	if p.syntax.hasCubes() {
		return p.parseCubesHeader(words)
	}
	if len(words) == 0 {
		return p.diagnostic(expectedHeader)
	}
	if p.syntax.hasTags() {
		return p.parseTaggedHeader(words)
	}
	if format := strings.ToLower(words[0]); format != "cnf" && (format != "xnf" || !p.options.XOR) {
		return p.diagnostic("%s", foreignHeader(words[0]))
	}
	return p.parseCounts(words[1:])
}

// headerWords reads the words of the line, and stops once there are too many for any header.
func (p *parser) headerWords() []string {
	const tooMany = 5
	var words []string
	for len(words) < tooMany && p.skipBlanks() {
		word := p.word()
		if isComment(word, false) {
			p.skipComment()
			break
		}
		words = append(words, word)
	}
	return words
}

func (p *parser) parseCounts(words []string) *stream.Diagnostic {
	p.header.line = p.line
	if len(words) == 0 {
		p.warn(p.line, "the header has no counts")
		return nil
	}
	if len(words) != 2 && len(words) != 3 {
		return p.diagnostic(expectedHeader)
	}
	counts := make([]int64, len(words))
	for i, word := range words {
		count, whole := parseCount(word)
		if !whole {
			return p.diagnostic("%s; found the count %+q", expectedHeader, word)
		}
		if strings.ContainsAny(word, ".eE") {
			p.warn(p.line, "the header's count %+q is read as %d", word, count)
		}
		counts[i] = count
	}
	if counts[0] > cnf.MaxVars {
		return p.diagnostic("the header's variable count is beyond the limit of %d", cnf.MaxVars)
	}
	// Model counters put the number of projected variables there.
	if len(counts) == 3 {
		p.warn(p.line, "the header's third count, %d, is ignored", counts[2])
	}
	p.header = header{line: p.line, counted: true, vars: int(counts[0]), clauses: counts[1]}
	p.formula.Declare(p.header.vars)
	return nil
}

// parseCount also accepts an integer that a script printed as a float, such as 2.0 or 1e+06. It clamps a count that is
// too large.
func parseCount(word string) (count int64, whole bool) {
	if n, err := strconv.ParseInt(word, 10, 64); err == nil {
		return n, n >= 0
	}
	if !regexp.MustCompile(`^\+?\d+(\.\d*)?([eE]\+?\d\d?)?$`).MatchString(word) {
		return 0, false
	}
	x, err := strconv.ParseFloat(word, 64)
	if x >= math.MaxInt64 {
		return math.MaxInt64, true
	}
	return int64(x), err == nil && x == math.Trunc(x)
}
