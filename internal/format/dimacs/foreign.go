package dimacs

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// People pass a solver many things that are not CNF. This file recognises the usual ones, so that the error says what
// the file is.

// foreignHeader explains a header whose format is not "cnf".
func foreignHeader(format string) string {
	switch strings.ToLower(format) {
	case "wcnf":
		return "this is weighted MaxSAT (WCNF), not CNF; psat FILE solves it"
	case "inccnf":
		return "this is incremental CNF (iCNF), not CNF; psat answers its queries, and psat conquer reads them as cubes"
	case "knf", "cnf+":
		return "this has cardinality constraints (KNF, CNF+), so it is not CNF; psat FILE solves it"
	case "gcnf":
		return "this has groups of clauses (GCNF); psat core reads it"
	case "xnf":
		return "this has XOR constraints (XNF); psat --xor solves it"
	case "edge", "col":
		return "this is a DIMACS graph, not CNF"
	}
	return fmt.Sprintf("the header names the format %+q; expected 'p cnf VARIABLES CLAUSES'", format)
}

// foreignLine explains a word that opens a line and is no literal. first says that only comments came before it. The
// result is empty for an unknown word.
func foreignLine(word string, first bool) string {
	switch {
	case opensXOR(word):
		return "this is an XOR constraint (an 'x' line); psat --xor solves such a file"
	case word == "a" || word == "e":
		return "quantifier lines belong to QDIMACS, which is not supported"
	case word == "h":
		return "'h' lines belong to weighted MaxSAT (WCNF), not CNF"
	case word == "w":
		return "'w' lines give weights for model counting; remove them, or make them comments, to solve the formula"
	case !first:
		return ""
	case word == "o":
		return "this looks like a FRAT proof, not CNF"
	case word == "aag" || word == "aig":
		return "this is an AIGER circuit, not CNF; psat FILE and psat bmc read it"
	case word == "version":
		return "this looks like a Git LFS pointer; run 'git lfs pull' to get the formula"
	case word[0] == '<':
		return "this is HTML or XML, not CNF; the download may have failed"
	case word[0] == '*' || word == "min:":
		return "this looks like a pseudo-Boolean problem (OPB), not CNF"
	case word[0] == '(' || word[0] == ';':
		return "this looks like SMT-LIB, not CNF"
	case word == "s" || word == "v":
		return "this looks like a solver's output, not CNF"
	}
	return ""
}

// notALiteral explains any other word. Its bytes are quoted as ASCII, so that a file cannot send control codes to the
// terminal.
func notALiteral(word string) string {
	if strings.Contains(word, "\x00") || !utf8.ValidString(word) {
		return fmt.Sprintf("expected a literal, found binary data: %+q; text must be UTF-8, or UTF-16 with a byte order mark", word)
	}
	return fmt.Sprintf("expected a literal, found %+q", word)
}
