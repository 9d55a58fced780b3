//go:build unix

package main

import (
	"context"
	_ "embed"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/psat-solver/psat/internal/gen"
	"github.com/psat-solver/psat/internal/testkit"
)

//go:embed testdata/inspect.js
var inspect string

// A sight is what inspect.js sees.
type sight struct {
	Dark     bool     `json:"dark"`
	Captions []string `json:"captions"`
	Text     string   `json:"text"`
	Faults   []string `json:"faults"`
}

// look opens a page, with every part unfolded.
func look(ctx context.Context, t *testing.T, path, scheme string, width int64) sight {
	t.Helper()
	_, err := chromedp.Call(ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}},
	})
	must(t, err)
	must(t, chromedp.Do(ctx, chromedp.EmulateViewport(width, 800), chromedp.Navigate("file://"+path)))
	s, err := chromedp.Run(ctx, chromedp.Evaluate[sight](inspect))
	must(t, err)
	return s
}

func startBrowser(t *testing.T) context.Context {
	program := testkit.Program(t, "chromium", "chromium-browser", "google-chrome")
	ctx, cancel := context.WithTimeout(context.WithoutCancel(t.Context()), 3*time.Minute)
	t.Cleanup(cancel)
	// The sandbox cannot start as root, and the pages are the test's own. No name resolves.
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(program), chromedp.NoSandbox, chromedp.WSURLReadTimeout(2*time.Minute),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND"))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func TestPagesAreReadableInABrowser(t *testing.T) {
	if testing.Short() {
		t.Skip("the browser takes long")
	}
	browser, name := startBrowser(t), awkwardNames()[1]
	folder := folderOf(t, awkwardNames()...)
	must(t, os.WriteFile(filepath.Join(folder, name), []byte(testkit.DIMACS(t, gen.Pigeonhole(9, 8))), 0o666))
	for command, page := range map[string]struct{ args, captions []string }{
		"scale": {
			[]string{name, "--threads", "2,16", "--seeds", "1", "--cores", "1", "--options", "--plain"},
			[]string{"Speed-up over one thread", "Where the time goes", "What each worker did", "Who used whose clauses, simulated"},
		},
		"bench": {[]string{".", "--against", "mock 20 '<b>'"}, []string{"Formulas solved within a time", "A against B: mock 20 '<b>'"}},
	} {
		p := psat(t, append([]string{command, "--html", "page.html", "--json", command + ".json"}, page.args...)...)
		p.Dir = folder
		if p.run() != 0 {
			t.Fatal(&p.stderr)
		}
		for _, scheme := range []string{"light", "dark"} {
			for _, width := range []int64{1200, 360} {
				s := look(browser, t, filepath.Join(folder, "page.html"), scheme, width)
				missing := slices.ContainsFunc(page.captions, func(caption string) bool { return !slices.Contains(s.Captions, caption) })
				if s.Dark != (scheme == "dark") || missing || len(s.Faults) > 0 || !strings.Contains(s.Text, name) {
					t.Errorf("%s, %s, %d pixels wide: %#v", command, scheme, width, s)
				}
			}
		}
	}
}
