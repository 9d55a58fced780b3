package proof

import (
	"bufio"
	"io"
	"iter"
)

// WriteLRAT writes steps. In text, a deletion bears its ID too.
func WriteLRAT(w io.Writer, format Format, steps iter.Seq[Step]) error {
	out, put := bufio.NewWriterSize(w, windowSize), appendBinary
	if format == Text {
		put = appendText
	}
	var bytes []byte
	for step := range steps {
		bytes = bytes[:0]
		switch {
		case format == Text && step.Delete:
			bytes = append(put(bytes, int64(step.ID)), "d "...)
		case format == Text:
			bytes = put(bytes, int64(step.ID))
		case step.Delete:
			bytes = append(bytes, 'd')
		default:
			bytes = put(append(bytes, 'a'), int64(step.ID))
		}
		if !step.Delete {
			for _, l := range step.Clause {
				bytes = put(bytes, int64(l.DIMACS()))
			}
			bytes = put(bytes, 0)
		}
		for _, hint := range step.Hints {
			bytes = put(bytes, int64(hint))
		}
		bytes = put(bytes, 0)
		if format == Text {
			bytes[len(bytes)-1] = '\n'
		}
		if _, err := out.Write(bytes); err != nil {
			return err
		}
	}
	return out.Flush()
}
