package dimacs

import (
	"encoding/binary"
	"io"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

const (
	scanBuffer = 1 << 16
	// maxWord limits the length of a word: no number is this long, and a binary file may hold no space at all.
	maxWord = 64
	// plainReach is how far plainLiterals looks ahead: a sign, eight digits and CRLF.
	plainReach = 1 + 8 + 2
	ctrlZ      = 0x1a
)

// A scanner splits text into words and counts its lines, which may end in LF, CRLF or CR. If any line ends in LF, a
// lone CR does not end a comment: progress bars leave such CRs, and the rest of that line is no clause.
type scanner struct {
	source io.Reader
	unread []byte
	buffer []byte
	// err ended the source. It is io.EOF after a clean end.
	err  error
	line int
	// fresh says that no word has been read from this line.
	fresh bool
	// loneCRs counts the lines that a CR has ended. All others so far have ended in LF.
	loneCRs int
	// commentCRLine is the first line whose comment went on past a lone CR.
	commentCRLine int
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

// skipBlanks moves to the next word on this line, and reports whether there is one.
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
		if !s.skipLineEnd() {
			return false
		}
	}
	return true
}

// skipLineEnd must come at the end of a line. It reports false if that is the end of the text.
func (s *scanner) skipLineEnd() bool {
	b, ok := s.peek()
	if !ok {
		return false
	}
	s.skip()
	if b == '\r' {
		if next, _ := s.peek(); next == '\n' {
			s.skip()
		} else {
			s.loneCRs++
		}
	}
	s.line++
	s.fresh = true
	return true
}

// skipComment moves to the end of this line.
func (s *scanner) skipComment() {
	afterCR := false
	for b, ok := s.peek(); ok && b != '\n'; b, ok = s.peek() {
		switch {
		case b == '\r' && !afterCR:
			if !s.linesEndInLF() {
				return
			}
			afterCR = true
		case afterCR && b != '\r' && !isBlank(b) && s.commentCRLine == 0:
			s.commentCRLine = s.line
		}
		s.skip()
	}
}

// linesEndInLF reports whether any line so far has ended in LF. On the first line it reads ahead, through the whole
// file if that has no LF. It disregards an LF that only blanks follow, since an editor may have added it.
func (s *scanner) linesEndInLF() bool {
	if s.line > 1 {
		return s.loneCRs < s.line-1
	}
	passedLF := false
	for at := 0; ; at++ {
		for at == len(s.unread) {
			if s.err != nil {
				return false
			}
			ahead := slices.Grow(s.unread, scanBuffer)
			var n int
			n, s.err = s.source.Read(ahead[len(ahead):cap(ahead)])
			s.unread = ahead[:len(ahead)+n]
		}
		if passedLF && !isBlank(s.unread[at]) {
			return true
		}
		passedLF = passedLF || s.unread[at] == '\n'
	}
}

// word reads up to the next space. Ctrl-Z is a word of its own. A word that was cut short ends in dots, so that it
// cannot pass for a number.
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
		word = append(word, b)
		if b == ctrlZ {
			break
		}
	}
	return string(word)
}

// plainLiterals is the fast path, which nearly every byte takes. It appends numbers of up to eight digits, each without
// a leading zero and followed by one space or line end, and reports true after a closing 0. At anything else, and near
// the end of the buffer, it reports false and leaves that word unread.
func (s *scanner) plainLiterals(clause []cnf.Lit) ([]cnf.Lit, bool) {
	text, line, fresh, closed := s.unread, s.line, s.fresh, false
	for len(text) >= plainReach && !closed {
		sign := 0
		if text[0] == '-' {
			sign = 1
		}
		// All eight bytes at once: digits become 0 to 9, and any other byte keeps a bit in its upper half, or gains one
		// when 6 is added.
		chunk := binary.LittleEndian.Uint64(text[sign:]) ^ 0x3030303030303030
		digits := bits.TrailingZeros64((chunk|(chunk+0x0606060606060606))&0xf0f0f0f0f0f0f0f0) / 8
		// Drop what follows the digits, then sum them in pairs, fours and eights.
		chunk <<= uint(64-8*digits) & 63
		chunk = (chunk*10 + chunk>>8) & 0x00ff00ff00ff00ff
		chunk = (chunk*100 + chunk>>16) & 0x0000ffff0000ffff
		number := uint32(chunk*10000 + chunk>>32)
		if digits == 0 || text[sign] == '0' && sign+digits > 1 {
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
		closed = number == 0
		if !closed {
			clause = append(clause, cnf.Var(number-1).Pos()|cnf.Lit(sign))
		}
	}
	s.unread, s.line, s.fresh = text, line, fresh
	return clause, closed
}
