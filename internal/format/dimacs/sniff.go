package dimacs

import (
	"io"
	"strconv"
	"strings"
)

// Clues are what the start of a text says about its format.
type Clues struct {
	// Syntax is that of a header or of an h line, and otherwise CNF.
	Syntax Syntax
	// Headed says that there is a header.
	Headed bool
	// Foreign has the first line outside comments, if that is neither a header nor a clause. It may be cut short.
	Foreign string
	// Either says that the text has no header, and reads both as CNF and as WCNF without hard clauses. The rest are then
	// hints at the second: that a comment speaks of it; that some line begins with a number which makes no sense as a
	// literal; and that, as WCNF, some soft clause may be false in a best model.
	Either, Mentioned, OddAsCNF, Contested bool
	// Lines counts the clauses.
	Lines int
}

// Sniff reads a text for as long as its format is in doubt. That is up to its first line, unless it has no header and each
// line begins with a number that could be a weight.
func Sniff(text io.Reader) (clues Clues) {
	s := newScanner(text)
	seen := map[int64]bool{}
	for s.skipSpace() {
		word := s.word()
		_, err := strconv.ParseInt(word, 10, 64)
		switch {
		case isComment(word, true):
			clues.Mentioned = s.commentMentionsWCNF(word) || clues.Mentioned
		case word == "h" || word == "H":
			return Clues{Syntax: WCNF}
		case clues.Lines == 0 && isHeader(word):
			return Clues{Syntax: s.syntaxOfHeader(), Headed: true}
		case word[0] == ctrlZ:
		case err != nil && strings.Trim(word, "0123456789") != "":
			return s.foreign(word, clues.Lines == 0)
		default:
			clues.Lines++
			if other, foreign := s.sniffLine(word, seen, &clues); foreign {
				return s.foreign(word+" "+other, clues.Lines == 1)
			}
			if word[0] == '-' {
				return Clues{}
			}
		}
	}
	clues.Either = true
	return clues
}

// foreign is given the start of a line that is no clause. Only the first line says anything about the format.
func (s *scanner) foreign(start string, first bool) Clues {
	const mostWords = 8
	if !first {
		return Clues{}
	}
	for i := 0; i < mostWords && s.skipBlanks(); i++ {
		start += " " + s.word()
	}
	return Clues{Foreign: start}
}

func (s *scanner) syntaxOfHeader() Syntax {
	if s.skipBlanks() {
		word := s.word()
		for syntax := WCNF; syntax <= GCNF; syntax++ {
			if strings.EqualFold(word, syntax.formatName()) {
				return syntax
			}
		}
	}
	return CNF
}

// commentMentionsWCNF reads the rest of a comment, whose first word is given. It knows the words of the MaxSAT Evaluation's.
func (s *scanner) commentMentionsWCNF(word string) (mentions bool) {
	for {
		word = strings.ToLower(word)
		mentions = mentions || strings.Contains(word, "wcnf") || strings.Contains(word, "maxsat") || strings.Contains(word, "nsofts")
		if !s.skipBlanks() {
			s.skipComment()
			return mentions
		}
		word = s.word()
	}
}

// sniffLine reads the literals after a possible weight, up to a 0. It returns any word that is no literal.
func (s *scanner) sniffLine(weight string, seen map[int64]bool, clues *Clues) (word string, foreign bool) {
	const mostDigits = 9
	clues.OddAsCNF = clues.OddAsCNF || weight == "0" || len(weight) > mostDigits
	for s.skipBlanks() {
		word := s.word()
		n, err := strconv.ParseInt(word, 10, 64)
		switch {
		case err != nil:
			return word, true
		case n == 0:
			return "", false
		case !clues.Contested:
			seen[n] = true
			clues.Contested = seen[-n]
		}
		clues.OddAsCNF = clues.OddAsCNF || strings.TrimPrefix(word, "-") == weight
	}
	return "", false
}
