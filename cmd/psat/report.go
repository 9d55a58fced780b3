package main

import (
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/pflag"

	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/report/launch"
	"github.com/psat-solver/psat/internal/report/page"
)

// reporting holds what psat scale and psat bench have in common.
type reporting struct {
	limit              time.Duration
	flags              string
	jsonPath, htmlPath string
	quiet              bool
}

func (r *reporting) declare(flags *pflag.FlagSet) {
	flags.Func("time", fmt.Sprintf("allow each run `SECONDS`, or a time such as 90m (default %g)", r.limit.Seconds()), parseInto(&r.limit, parseTime))
	flags.StringVar(&r.flags, "options", "", "give psat these `FLAGS` in each run")
	flags.Func("json", "write all results to `FILE`", pathInto(&r.jsonPath))
	flags.Func("html", "write a page with plots to `FILE`", pathInto(&r.htmlPath))
	flags.BoolVarP(&r.quiet, "quiet", "q", false, "do not list the runs on standard error")
}

// passedFlags checks and splits the value of --options, which goes to child runs of psat. It refuses the flags that
// write files, set the time or change the question, and the reserved flags, which the caller sets itself.
func passedFlags(text string, reserved ...string) ([]string, error) {
	words, err := launch.Words(text)
	flags := solveFlags()
	if err == nil {
		err = flags.Parse(words)
	}
	if err == nil && (flags.NArg() > 0 || flags.ArgsLenAtDash() >= 0) {
		err = errors.New("expected only flags")
	}
	for _, name := range append(reserved, "proof", "journal", "stats", "profile", "time", "t", "minisat", "assume") {
		if err == nil && flags.Changed(name) {
			err = fmt.Errorf("--%s cannot be passed on", name)
		}
	}
	if err != nil {
		return nil, fmt.Errorf("--options: %w", err)
	}
	return words, nil
}

// check refuses outputs that could not be written, or that would destroy an input.
func (r *reporting) check(inputs []string, files ...output.File) error {
	files = append(files, output.File{What: "the results", Path: r.jsonPath}, output.File{What: "the page", Path: r.htmlPath})
	for _, input := range inputs {
		if err := (&choices{input: input}).guard().Check(files...); err != nil {
			return err
		}
	}
	return nil
}

// tell lists a run on standard error.
func (r *reporting) tell(format string, args ...any) {
	if !r.quiet {
		_, _ = fmt.Fprintf(os.Stderr, format+"\n", args...)
	}
}

// publish writes the HTML page, and each other file that has a path. It prints the tables even if that fails.
func (r *reporting) publish(p page.Page, contents ...output.Content) error {
	contents = append(contents, output.Of(r.htmlPath, p.WriteHTML))
	if err := errors.Join(output.Write(contents...), p.WriteText(os.Stdout)); err != nil {
		return fmt.Errorf("cannot write the report: %w", err)
	}
	return nil
}
