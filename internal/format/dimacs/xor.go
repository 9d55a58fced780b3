package dimacs

import (
	"strings"

	"github.com/psat-solver/psat/internal/format/stream"
)

// This file reads XOR constraints as CryptoMiniSat does. A line "x1 -2 3 0" says that an odd number of its literals are
// true.

// opensParity reports whether a word is an x, with or without a number.
func opensParity(word string) bool {
	return (word[0] == 'x' || word[0] == 'X') && strings.TrimLeft(word[1:], "-0123456789") == ""
}

func (p *parser) openParity(word string) *stream.Diagnostic {
	if len(p.clause) > 0 || p.inParity {
		return p.problem("an XOR constraint begins before line %d has had its closing 0", p.lastLine)
	}
	p.inParity, p.lastLine = true, p.line
	if len(word) > 1 {
		return p.parseLiteral(word[1:], false)
	}
	return nil
}
