package opb

import (
	"bytes"
	"strings"
)

type kind uint8

const (
	end kind = iota
	number
	name
	// symbol is a sign, a relation, ~, *, a colon or a semicolon.
	symbol
	unknown
)

type token struct {
	kind kind
	text []byte
	line int
}

func (t token) is(symbols string) bool { return t.kind == symbol && string(t.text) == symbols }

// A lexer splits a text into tokens, which need no spaces between them. Lines may end in LF, CRLF or CR. A star opens a
// comment, unless it follows a number or a name on the same line.
type lexer struct {
	rest []byte
	line int
	// token is the next, which has not been taken.
	token token
	// header is a comment that comes before all tokens, and has the counts.
	header     []byte
	headerLine int
	// lineEnds are the bytes that end a comment. If any line ends in LF, a lone CR does not, as in DIMACS.
	lineEnds string
}

const ctrlZ = 0x1a

func newLexer(text []byte) lexer {
	x := lexer{rest: text, line: 1, lineEnds: "\n"}
	if !bytes.Contains(bytes.TrimRight(text, " \t\r\n"), []byte("\n")) {
		x.lineEnds = "\r\n"
	}
	x.take()
	return x
}

func isDigit(b byte) bool  { return b >= '0' && b <= '9' }
func isLetter(b byte) bool { return b|0x20 >= 'a' && b|0x20 <= 'z' || b == '_' }

// inName allows what modelling tools put into names, such as x[1,2] and flow.3#a.
func inName(b byte) bool {
	return isLetter(b) || isDigit(b) || strings.IndexByte("[](){},.#$@'^!?&|/", b) >= 0
}

// take returns the next token.
func (x *lexer) take() token {
	taken := x.token
	x.skipSpace()
	x.token = token{line: x.line}
	if len(x.rest) == 0 {
		x.token.line = max(1, taken.line)
		return taken
	}
	size := 1
	extend := func(belongs func(byte) bool) {
		for size < len(x.rest) && belongs(x.rest[size]) {
			size++
		}
	}
	switch b := x.rest[0]; {
	case isDigit(b):
		// A fraction is taken whole, so that the error can show it.
		x.token.kind = number
		extend(func(b byte) bool { return isDigit(b) || b == '.' })
	case isLetter(b):
		x.token.kind = name
		extend(inName)
	case b == '<' || b == '>' || b == '=':
		x.token.kind = symbol
		extend(func(b byte) bool { return b == '<' || b == '>' || b == '=' })
	case strings.IndexByte("+-~*:;", b) >= 0:
		x.token.kind = symbol
	default:
		x.token.kind = unknown
		extend(func(b byte) bool { return b > ' ' })
	}
	x.token.text, x.rest = x.rest[:size], x.rest[size:]
	return taken
}

func (x *lexer) skipSpace() {
	for len(x.rest) > 0 {
		switch b := x.rest[0]; {
		case b == '*' && (x.token.line < x.line || x.token.kind != number && x.token.kind != name):
			x.skipComment()
			continue
		case b == '\n' || b == '\r' && !bytes.HasPrefix(x.rest, []byte("\r\n")):
			x.line++
		case b != ' ' && b != '\t' && b != '\r' && b != '\v' && b != '\f' && b != ctrlZ:
			return
		}
		x.rest = x.rest[1:]
	}
}

func (x *lexer) skipComment() {
	size := bytes.IndexAny(x.rest, x.lineEnds)
	if size < 0 {
		size = len(x.rest)
	}
	if x.token.line == 0 && x.header == nil && bytes.Contains(x.rest[:size], []byte("#variable")) {
		x.header, x.headerLine = x.rest[:size], x.line
	}
	x.rest = x.rest[size:]
}
