package main

import (
	"bufio"
	"io"
	"os"

	"github.com/psat-solver/psat/internal/cnf"
)

// A mark is the first line of a formula that psat wrote, and so may write again.
type mark string

const (
	simplifiedMark mark = "c simplified by psat\n"
	decomposedMark mark = "c decomposed by psat\n"
	reencodedMark  mark = "c reencoded by psat\n"
	circuitMark    mark = "c encoded from a circuit by psat\n"
)

// output describes a formula that may replace one with this mark.
func (m mark) output(what, path string) output { return output{what, path, m.opens(path)} }

// content is a formula under this mark, and under any remarks.
func (m mark) content(path string, f *cnf.Formula, remarks ...string) content {
	head := string(m)
	for _, remark := range remarks {
		head += "c " + remark + "\n"
	}
	return content{path, func(w io.Writer) error {
		if _, err := io.WriteString(w, head); err != nil {
			return err
		}
		return cnf.Write(w, f)
	}}
}

func (m mark) opens(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head, _ := bufio.NewReader(file).Peek(len(m))
	return mark(head) == m
}
