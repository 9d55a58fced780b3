package cnf

import (
	"encoding/binary"
	"io"
	"math/bits"
)

const (
	scanBuffer = 1 << 16
	// maxWord cuts a word short: no number is this long, and a binary file may
	// hold no space at all.
	maxWord = 64
	ctrlZ   = 0x1a
)

// A scanner splits text into words and counts its lines, which may end in LF,
// CRLF or CR.
type scanner struct {
	source io.Reader
	unread []byte
	buffer []byte
	// err ended the source. It is io.EOF after a clean end.
	err  error
	line int
	// fresh says that no word has been read from this line.
	fresh bool
}

func newScanner(r io.Reader) scanner {
	return scanner{source: r, buffer: make([]byte, scanBuffer), line: 1, fresh: true}
}

// peek returns the next byte, or false at the end.
func (s *scanner) peek() (byte, bool) {
	for len(s.unread) == 0 {
		if s.err != nil {
			return 0, false
		}
		var n int
		n, s.err = s.source.Read(s.buffer)
		s.unread = s.buffer[:n]
	}
	return s.unread[0], true
}

func (s *scanner) skip() { s.unread = s.unread[1:] }

func isBlank(b byte) bool   { return b == ' ' || b == '\t' || b == '\v' || b == '\f' }
func isLineEnd(b byte) bool { return b == '\n' || b == '\r' }

// skipBlanks moves to the next word on this line, and reports whether there is
// one.
func (s *scanner) skipBlanks() bool {
	for {
		b, ok := s.peek()
		if !ok || !isBlank(b) {
			return ok && !isLineEnd(b)
		}
		s.skip()
	}
}

// skipSpace moves to the next word, and reports whether there is one.
func (s *scanner) skipSpace() bool {
	for !s.skipBlanks() {
		b, ok := s.peek()
		if !ok {
			return false
		}
		s.skip()
		if next, _ := s.peek(); b == '\r' && next == '\n' {
			s.skip()
		}
		s.line++
		s.fresh = true
	}
	return true
}

// skipLine moves to the end of this line.
func (s *scanner) skipLine() {
	for b, ok := s.peek(); ok && !isLineEnd(b); b, ok = s.peek() {
		s.skip()
	}
}

// word reads up to the next space. Ctrl-Z is a word of its own. A word that was
// cut short ends in dots, so that it cannot pass for a number.
func (s *scanner) word() string {
	var word []byte
	s.fresh = false
	for b, ok := s.peek(); ok && !isBlank(b) && !isLineEnd(b); b, ok = s.peek() {
		if len(word) == maxWord {
			return string(word) + "..."
		}
		if b == ctrlZ && len(word) > 0 {
			break
		}
		s.skip()
		if word = append(word, b); b == ctrlZ {
			break
		}
	}
	return string(word)
}

// plainLiterals is the fast path, which nearly every byte takes. It appends
// numbers of up to eight digits, each followed by one space or line end, and
// reports true after a closing 0. At anything else, and near the end of the
// buffer, it reports false and leaves that word unread.
func (s *scanner) plainLiterals(clause []Lit) ([]Lit, bool) {
	const reach = 1 + 8 + 2 // sign, digits, CRLF
	text, line, fresh, closed := s.unread, s.line, s.fresh, false
	for len(text) >= reach && !closed {
		sign := 0
		if text[0] == '-' {
			sign = 1
		}
		// All eight bytes at once: digits become 0 to 9, and any other byte
		// keeps a bit in its upper half, or gains one when 6 is added.
		chunk := binary.LittleEndian.Uint64(text[sign:]) ^ 0x3030303030303030
		digits := bits.TrailingZeros64((chunk|(chunk+0x0606060606060606))&0xf0f0f0f0f0f0f0f0) / 8
		// Drop what follows the digits, then sum them in pairs, fours and eights.
		chunk <<= uint(64-8*digits) & 63
		chunk = (chunk*10 + chunk>>8) & 0x00ff00ff00ff00ff
		chunk = (chunk*100 + chunk>>16) & 0x0000ffff0000ffff
		number := uint32(chunk*10000 + chunk>>32)
		if digits == 0 || number == 0 && sign == 1 {
			break
		}
		end := sign + digits
		if text[end] == '\r' && text[end+1] == '\n' {
			end++
		}
		if after := text[end]; after == ' ' || after == '\t' {
			fresh = false
		} else if after == '\n' {
			line, fresh = line+1, true
		} else {
			break
		}
		text = text[end+1:]
		if closed = number == 0; !closed {
			clause = append(clause, Var(number-1).Pos()|Lit(sign))
		}
	}
	s.unread, s.line, s.fresh = text, line, fresh
	return clause, closed
}
