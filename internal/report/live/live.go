// Package live shows a running solve on a terminal, and draws each frame over the last.
package live

import (
	"fmt"
	"math"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/psat-solver/psat/cnc"
	"github.com/psat-solver/psat/internal/report/figures"
	"github.com/psat-solver/psat/worker"
)

// A State is a solve at one moment.
type State struct {
	Elapsed   time.Duration
	PeakBytes int64
	// ProofBytes is 0 unless a proof is kept.
	ProofBytes int64
	Reports    []worker.Report
	Progress   cnc.Progress
	// Left is the time that the cubes still need, or empty if that is unknown.
	Left string
	// Bounds is nil unless the problem is MaxSAT or pseudo-Boolean.
	Bounds *figures.Bounds
}

// A View owns the lines that it last drew. Nothing else may write to the terminal until it is cleared.
type View struct {
	terminal *os.File
	colour   bool
	// drawn has the length of each line.
	drawn []int
	last  State
}

// Open returns nil unless the file is a terminal that can move its cursor.
func Open(file *os.File) *View {
	if !term.IsTerminal(int(file.Fd())) || os.Getenv("TERM") == "dumb" || !prepare(file) {
		return nil
	}
	return &View{terminal: file, colour: os.Getenv("NO_COLOR") == ""}
}

// Draw shows a state, unless the process is in the background.
func (v *View) Draw(now State) {
	v.draw(func(width, height int) []line { return v.layOut(now, width, height) })
	v.last = now
}

// DrawCheck shows how far the check of a proof has come: the steps read, and the share of the backward pass.
func (v *View) DrawCheck(elapsed time.Duration, steps int64, passed float64) {
	v.draw(func(width, height int) []line {
		lines := []line{{fmt.Sprintf("psat %.1f s, checking, %s steps read", elapsed.Seconds(), abbreviate(float64(steps))), bold}}
		if passed > 0 {
			lines = append(lines, line{bar("backward", passed, "", width), green})
		}
		return lines[:min(len(lines), height)]
	})
}

func (v *View) draw(layOut func(width, height int) []line) {
	if !inForeground(v.terminal) {
		v.drawn = nil
		return
	}
	width, height := v.size()
	picture := v.erase(width)
	// The last column and row stay empty, so that nothing wraps or scrolls away.
	for _, line := range layOut(width-1, height-1) {
		text := line.text[:min(len(line.text), width-1)]
		v.drawn = append(v.drawn, len(text))
		if v.colour && line.style != plain {
			text = "\x1b[" + string(line.style) + "m" + text + "\x1b[0m"
		}
		picture += text + "\n"
	}
	_, _ = v.terminal.WriteString(picture)
}

// Clear removes the picture.
func (v *View) Clear() {
	if width, _ := v.size(); inForeground(v.terminal) {
		_, _ = v.terminal.WriteString(v.erase(width))
	}
}

func (v *View) size() (width, height int) {
	width, height, err := term.GetSize(int(v.terminal.Fd()))
	if err != nil || width < 1 || height < 1 {
		return 80, 24
	}
	return width, height
}

// erase returns the escape sequence that clears the drawn lines. They may have wrapped, if the window was made
// narrower.
func (v *View) erase(width int) string {
	rows := 0
	for _, length := range v.drawn {
		rows += max(1, (length+width-1)/width)
	}
	v.drawn = v.drawn[:0]
	if rows == 0 {
		return ""
	}
	return fmt.Sprintf("\r\x1b[%dA\x1b[J", rows)
}

// A style is a parameter of the terminal's graphic rendition.
type style string

const plain, bold, faint, green, yellow style = "", "1", "2", "32", "33"

type line struct {
	text  string
	style style
}

func (v *View) layOut(now State, width, height int) []line {
	title := fmt.Sprintf("psat %.1f s, peak memory %d MB", now.Elapsed.Seconds(), now.PeakBytes>>20)
	if now.ProofBytes > 0 {
		title += fmt.Sprintf(", proof %.1f MB", float64(now.ProofBytes)/(1<<20))
	}
	sum := worker.Sum(now.Reports)
	lines := []line{{title, bold}, {fmt.Sprintf("%s variables and %s clauses left, epoch %d, %s conflicts",
		abbreviate(float64(sum.Remaining)), abbreviate(float64(sum.Clauses)), sum.Epoch, abbreviate(float64(sum.Conflicts))), plain}}
	if now.Bounds != nil {
		lines[1] = line{abbreviate(float64(sum.Conflicts)) + " conflicts", plain}
	}
	if now.Bounds != nil && *now.Bounds != (figures.Bounds{}) {
		lines = append(lines, line{now.Bounds.String(), green})
	}
	if now.Progress.Workers > 0 {
		lines = append(lines, line{bar("cubes", now.Progress.Refuted, now.Left, width), green})
	}
	lines = append(lines, line{row(width, "#", "strategy", "phase", "confl/s", "exported", "imported", "used"), faint})
	for i, r := range now.Reports {
		if hidden := len(now.Reports) - i; hidden > 1 && len(lines) >= height-1 {
			lines = append(lines, line{fmt.Sprintf("and %d more workers", hidden), faint})
			break
		}
		conflicts := r.Conflicts
		if i < len(v.last.Reports) {
			conflicts -= v.last.Reports[i].Conflicts
		}
		rate := float64(conflicts) / (now.Elapsed - v.last.Elapsed).Seconds()
		text := row(width, fmt.Sprint(i), string(r.Strategy), r.State.String(),
			abbreviate(rate), abbreviate(float64(r.Exported)), abbreviate(float64(r.Imported)), abbreviate(float64(r.ImportedUsed)))
		lines = append(lines, line{text, map[worker.State]style{worker.Simplifying: yellow, worker.Waiting: faint}[r.State]})
	}
	return lines[:min(len(lines), height)]
}

// row leaves out the phase if it is short of room, and then whole columns from the right.
func row(width int, worker, strategy, phase string, counts ...string) string {
	const fullWidth = 4 + 9 + 10 + 4*9
	text := fmt.Sprintf("%4s %-8s", worker, strategy)
	if width >= fullWidth {
		text += fmt.Sprintf(" %-9s", phase)
	}
	for _, count := range counts {
		if cell := fmt.Sprintf(" %8s", count); len(text)+len(cell) <= width {
			text += cell
		}
	}
	return text
}

func abbreviate(n float64) string {
	for _, unit := range []string{"", "k", "M"} {
		if n < 99_999.5 {
			return fmt.Sprintf("%.0f%s", n, unit)
		}
		n /= 1000
	}
	return fmt.Sprintf("%.0fG", n)
}

// bar draws a share, and any time that is left. It rounds down, so that a full bar means all.
func bar(label string, share float64, timeLeft string, width int) string {
	const minCells, maxCells = 10, 40
	head, tail := label+" [", fmt.Sprintf("] %.1f%%", math.Floor(1000*share)/10)
	if left := ", " + timeLeft + " left"; timeLeft != "" && len(head+tail+left)+minCells <= width {
		tail += left
	}
	cells := max(0, min(maxCells, width-len(head+tail)))
	full := min(cells, int(share*float64(cells)))
	return head + strings.Repeat("#", full) + strings.Repeat(".", cells-full) + tail
}
