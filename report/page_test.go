package report

import (
	"bytes"
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

// seen is what a browser makes of a page.
type seen struct {
	Title, Text, Scenario  string
	Headings, Labels       []string
	Requests, Active, Lost []string
	Overflow               int
}

const look = `(() => {
	const all = selector => [...document.querySelectorAll(selector)];
	const outside = (a, b) => a.left < b.left - 1 || a.right > b.right + 1 || a.top < b.top - 1 || a.bottom > b.bottom + 1;
	return {
		Title: document.querySelector("h1").textContent,
		Text: document.body.innerText,
		Scenario: document.querySelector("pre").textContent,
		Headings: all("figure").filter(f => f.querySelector("svg").getBoundingClientRect().height > 100).map(f => f.firstChild.textContent),
		Labels: all("svg text").map(e => e.textContent),
		Requests: performance.getEntriesByType("resource").map(e => e.name),
		Active: all("script, b, [src], [href]:not([href^='#']):not([href^='data:'])").map(e => e.outerHTML),
		Lost: all("svg text").filter(e => outside(e.getBoundingClientRect(), e.ownerSVGElement.getBoundingClientRect())).map(e => e.textContent),
		Overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
	};
})()`

// browse shows a page in a window as narrow as a phone's.
func browse(t *testing.T, page []byte) seen {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(testenv.Tool(t, "chromium")), chromedp.WindowSize(500, 800),
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.WSURLReadTimeout(time.Minute))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // it does not start as root otherwise
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "/", r.URL.Path, "the page asked for more")
		_, _ = w.Write(page)
	}))
	defer server.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	defer cancel()
	ctx, cancel = chromedp.NewContext(ctx)
	defer cancel()
	_, err := chromedp.Run(ctx, chromedp.Navigate(server.URL))
	require.NoError(t, err)
	s, err := chromedp.Run(ctx, chromedp.Evaluate[seen](look))
	require.NoError(t, err)
	return s
}

func TestPageInABrowser(t *testing.T) {
	const short = "<b>&lt;</svg>"
	r := open(t, simulate(t, "adpdd"), simulate(t, "adpdd", "params.gain=0"))
	run := &r.Runs()[0]
	run.Label, run.Header.Scenario, run.Outcome.Warnings = short, "\n</pre>"+markup, []string{markup}
	run.Header.Graph.Labels = []string{"<b>", "a&b", `"`}
	var page bytes.Buffer
	require.NoError(t, r.WritePage(t.Context(), &page, &PageSettings{Title: markup, Checks: []Check{{Source: markup, Claims: []Claim{
		{ID: "calm", Verdict: "held", Statement: markup, Trials: 400, Margin: new(0.25)},
		{ID: "rash", Verdict: "violated", Counterexample: markup, Margin: new(-2.0)},
	}}}}))

	s := browse(t, page.Bytes())
	assert.Equal(t, markup, s.Title)
	assert.Equal(t, run.Header.Scenario, s.Scenario)
	assert.Equal(t, []string{"Errors", "Spectrum of the Laplacian", "Adapted weights and gains", "Graph", "Phase portrait", "States"}, s.Headings)
	assert.Subset(t, s.Labels, []string{short, "<b>", "a&b", "switch"})
	for _, want := range []string{"Violated claims: rash", "It is not a proof", "(0.9816255, 0.1522198)", short + ": " + markup} {
		assert.Contains(t, s.Text, want)
	}
	assert.NotContains(t, s.Text, "no verdicts")
	assert.Empty(t, s.Requests)
	assert.Empty(t, s.Active)
	assert.Empty(t, s.Lost, "labels cut off by their figure")
	assert.Zero(t, s.Overflow)
}

func TestPageOfUnlikeRuns(t *testing.T) {
	paths := []string{simulate(t, "adpdd", "time.end=1"), simulate(t, "adpdd-random", "time.end=1"), simulate(t, "dispatch"), simulate(t, "thermostat")}
	for i := range paths {
		var page bytes.Buffer
		require.NoError(t, open(t, paths[i], paths[(i+1)%len(paths)]).WritePage(t.Context(), &page, nil))
		assert.Contains(t, page.String(), "<svg")
	}
}
