package cardinality

import (
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
)

// The proof of a contradiction modulo a prime holds each equation as a chain. That has, for each variable in order, a
// literal for each remainder that the sum so far can have. The equations are added in pairs, as the proofs of XOR
// reasoning do, until no variable is left and the constant is not 0.

// A chain is an equation: the sum of its terms has the remainder constant. The proof has that as a unit.
type chain struct {
	terms    []term
	constant int
}

// A term is a positive literal times a factor. remainders describe the sum up to it.
type term struct {
	lit        cnf.Lit
	factor     int
	remainders []cnf.Lit
}

type modularProver struct {
	*prover
	prime int
}

func (p *prover) refuteModulo(equations []constraint, factors []uint8, prime int) {
	m := modularProver{p, prime}
	var chains []chain
	for i, c := range equations {
		if factors[i] != 0 {
			chains = append(chains, m.leaf(c, int(factors[i])))
		}
	}
	for ; len(chains) > 1 && !p.failed; chains = chains[2:] {
		chains = append(chains, m.sum(chains[0], chains[1]))
	}
}

// has returns the literal which says that the sum of some terms has a remainder.
func (m modularProver) has(terms []term, remainder int) cnf.Lit {
	remainder = (remainder + m.prime) % m.prime
	switch {
	case len(terms) > 0:
		return terms[len(terms)-1].remainders[remainder]
	case remainder == 0:
		return always
	}
	return never
}

// extend appends a term, and defines each of its remainders by if-then-else.
func (m modularProver) extend(c *chain, l cnf.Lit, factor int) {
	t := term{lit: l, factor: factor}
	for remainder := range m.prime {
		r, with, without := m.newLit(), m.has(c.terms, remainder-factor), m.has(c.terms, remainder)
		m.state(r, l.Not(), with.Not())
		m.state(r, l, without.Not())
		m.state(r.Not(), l.Not(), with)
		m.state(r.Not(), l, without)
		t.remainders = append(t.remainders, r)
	}
	c.terms = append(c.terms, t)
}

// leaf makes the chain of a recovered equation, times a factor.
func (m modularProver) leaf(equation constraint, factor int) chain {
	lits := m.externals(equation.lits)
	slices.Sort(lits)
	c := chain{constant: factor * equation.atLeast % m.prime}
	for _, l := range lits {
		if l.Negated() {
			m.extend(&c, l.Not(), m.prime-factor)
			c.constant = (c.constant + m.prime - factor) % m.prime
		} else {
			m.extend(&c, l, factor)
		}
	}
	m.byCases(m.has(c.terms, c.constant), lits, equation.atLeast)
	return c
}

func (m modularProver) sum(a, b chain) chain {
	c := chain{constant: (a.constant + b.constant) % m.prime}
	for i, j := 0, 0; (i < len(a.terms) || j < len(b.terms)) && !m.failed; {
		inA := j == len(b.terms) || i < len(a.terms) && a.terms[i].lit <= b.terms[j].lit
		inB := i == len(a.terms) || j < len(b.terms) && b.terms[j].lit <= a.terms[i].lit
		var t term
		if inA {
			t = a.terms[i]
			i++
		}
		if inB {
			t = term{lit: b.terms[j].lit, factor: (t.factor + b.terms[j].factor) % m.prime}
			j++
		}
		if t.factor != 0 {
			m.extend(&c, t.lit, t.factor)
		}
		for x := range m.prime {
			for y := range m.prime {
				tie := []cnf.Lit{m.has(a.terms[:i], x).Not(), m.has(b.terms[:j], y).Not(), m.has(c.terms, x+y)}
				m.lemma(append(tie, t.lit)...)
				m.lemma(tie...)
			}
		}
	}
	m.state(m.has(c.terms, c.constant))
	m.forget()
	return c
}
