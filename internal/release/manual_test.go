package release

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

var (
	fenced = regexp.MustCompile("(?ms)^```(\\w+)\n(.*?)^```")
	// A block is a whole file if its first line is a comment with the file's name.
	fileName = regexp.MustCompile(`^(?:#|//|%) ([\w-]+\.\w+)\n`)
	link     = regexp.MustCompile(`\]\(([^):]+)\)`)
)

func pages(t *testing.T) map[string]string {
	t.Helper()
	paths, err := filepath.Glob(testenv.Path("docs", "*.md"))
	require.NoError(t, err)
	texts := map[string]string{}
	for _, path := range append(paths, testenv.Path("README.md")) {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		texts[path] = string(text)
	}
	return texts
}

// TestManualRuns does, in an empty folder, what each page shows: it saves the
// files, runs the Go programs, and runs the lines of the sh blocks. A line that
// ends in "# exit N" must have that status.
func TestManualRuns(t *testing.T) {
	require.NoError(t, build())
	for path, text := range pages(t) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			for _, block := range fenced.FindAllStringSubmatch(text, -1) {
				language, body := block[1], block[2]
				if name := fileName.FindStringSubmatch(body); name != nil {
					require.NoError(t, os.WriteFile(filepath.Join(dir, name[1]), []byte(body), 0o600))
					checkFile(t, dir, name[1], body, text)
				} else if language == "sh" {
					for line := range strings.Lines(strings.ReplaceAll(body, "\\\n", "")) {
						runLine(t, dir, line)
					}
				}
			}
		})
	}
}

// checkFile runs a Go program, and a scenario that no command of its page runs.
func checkFile(t *testing.T, dir, name, body, page string) {
	t.Helper()
	switch filepath.Ext(name) {
	case ".go":
		cmd := exec.CommandContext(t.Context(), "go", "run", filepath.Join(dir, name))
		cmd.Dir = testenv.Path()
		out, err := cmd.CombinedOutput()
		require.NoError(t, err, "%s", out)
		assert.Contains(t, body, "// "+strings.TrimSpace(string(out)), "a comment shows what the program prints")
	case ".yaml":
		if !regexp.MustCompile(`(?m)^saddleflow \w+ ` + regexp.QuoteMeta(name)).MatchString(page) {
			runLine(t, dir, "saddleflow run "+name+" -o "+os.DevNull)
		}
	}
}

func runLine(t *testing.T, dir, line string) {
	t.Helper()
	if strings.HasPrefix(line, "go test") || strings.HasPrefix(line, "go install") {
		return // CI does these
	}
	line = strings.Replace(line, "go run ./cmd/saddleflow", "saddleflow", 1)
	if rest, ok := strings.CutPrefix(line, "python3 "); ok {
		line = testenv.Python(t, "h5py", "matplotlib", "networkx", "pandas") + " " + rest
	} else if strings.HasPrefix(line, "octave-cli ") {
		testenv.Tool(t, "octave-cli")
	}
	want := "0"
	if _, status, ok := strings.Cut(line, "# exit "); ok {
		want = status[:1]
	}
	cmd := exec.CommandContext(t.Context(), testenv.Tool(t, "sh"), "-c", line)
	cmd.Dir = dir
	cmd.Env = append(os.Environ(), "PATH="+binFolder+string(os.PathListSeparator)+os.Getenv("PATH"), "MPLBACKEND=Agg",
		"SADDLEFLOW=", "PYTHONPATH="+testenv.Path("python"), "PYTHONDONTWRITEBYTECODE=1", "OCTAVE_PATH="+testenv.Path("matlab"))
	out, _ := cmd.CombinedOutput()
	assert.Equal(t, "exit status "+want, cmd.ProcessState.String(), "%s%s", line, out)
}

func TestManualLinks(t *testing.T) {
	texts := pages(t)
	readme := texts[testenv.Path("README.md")]
	for path, text := range texts {
		if name := filepath.Base(path); name != "README.md" {
			assert.Contains(t, readme, "(docs/"+name+")", "the README lists every page")
		}
		for _, m := range link.FindAllStringSubmatch(fenced.ReplaceAllString(text, ""), -1) {
			file, anchor, _ := strings.Cut(m[1], "#")
			target := path
			if file != "" {
				target = filepath.Join(filepath.Dir(path), file)
			}
			_, err := os.Stat(target)
			require.NoError(t, err, "in %s", path)
			if anchor != "" {
				assert.Regexp(t, `(?mi)^#+ \W*`+strings.ReplaceAll(anchor, "-", `\W+`)+`\W*$`, texts[target], "%s in %s", m[1], path)
			}
		}
	}
}
