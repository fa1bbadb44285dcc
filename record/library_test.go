package record

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

// These tests pass files through the tools of the HDF5 library that write new ones.

// pythonSame asserts that two groups hold the same objects, values and attributes.
const pythonSame = `
def same(a, b):
    assert a.attrs.keys() == b.attrs.keys() and all(np.array_equal(v, b.attrs[k]) for k, v in a.attrs.items()), a.name
    if isinstance(a, h5py.Dataset):
        assert a.shape == b.shape and a.dtype == b.dtype and np.asarray(a[()]).tobytes() == np.asarray(b[()]).tobytes(), a.name
    else:
        assert a.keys() == b.keys(), a.name
        for name in a:
            same(a[name], b[name])
`

func copyOf(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	require.NoError(t, err)
	path = filepath.Join(t.TempDir(), "copy.h5")
	require.NoError(t, os.WriteFile(path, data, 0o666))
	return path
}

func repacked(t *testing.T, path, options string) string {
	t.Helper()
	out := filepath.Join(t.TempDir(), "repacked.h5")
	command(t, testenv.Tool(t, "h5repack"), append(strings.Fields(options), path, out)...)
	command(t, testenv.Tool(t, "h5diff"), path, out)
	return out
}

func resumeTo(t *testing.T, path string, rows int) string {
	t.Helper()
	w, _, err := Resume(path)
	require.NoError(t, err)
	require.NoError(t, appendRows(w, rows))
	require.NoError(t, w.Close(Outcome{}))
	return path
}

func everyKindOfFile(t *testing.T) []string {
	t.Helper()
	packed := writeRun(t, networkHeader(true), 1100)
	bare := writeRun(t, Header{Graph: &Graph{Nodes: 1}, Compress: true}, 0)

	going := filepath.Join(t.TempDir(), "going.h5")
	w, err := Create(going, networkHeader(true))
	require.NoError(t, err)
	require.NoError(t, appendRows(w, 30))
	require.NoError(t, w.Flush())
	killed := copyOf(t, going)
	require.NoError(t, w.Close(Outcome{}))

	return []string{
		writeRun(t, networkHeader(false), 1100), packed, bare, killed, resumeTo(t, copyOf(t, packed), 1200),
		writeSweep(t, packed, 1), writeSweep(t, bare, 1), writeSweep(t, bare, 0),
	}
}

func TestLibraryCopiesEveryKindOfFile(t *testing.T) {
	var pairs []string
	for _, path := range everyKindOfFile(t) {
		copied := filepath.Join(t.TempDir(), "h5copy.h5")
		command(t, testenv.Tool(t, "h5copy"), "-i", path, "-o", copied, "-s", "/", "-d", "/copy")
		pairs = append(pairs, path, copied)
		for _, options := range []string{"", "-f GZIP=6"} {
			out := repacked(t, path, options)
			if kind, err := KindOf(out); assert.NoError(t, err) && kind == RunFile {
				assert.Equal(t, checkRows(t, mustOpen(t, path)), checkRows(t, mustOpen(t, out)))
			} else {
				assert.Equal(t, sweepSummary(), mustOpenSweep(t, out).Summary)
			}
		}
	}
	h5py(t, pythonSame+`
for path, copied in zip(sys.argv[1::2], sys.argv[2::2]):
    with h5py.File(path) as f, h5py.File(copied, 'r+') as g:
        f.copy('/', g, 'by h5py')
    with h5py.File(path) as f, h5py.File(copied) as g:
        same(f, g['copy'])
        same(f, g['by h5py'])
`, pairs...)
}

func TestRepackedFileResumes(t *testing.T) {
	var paths []string
	for _, compress := range []bool{false, true} {
		path := writeRun(t, networkHeader(compress), 1500)
		for _, options := range []string{"", "-f GZIP=6", "-f SHUF -f GZIP=9", "-f NONE -l CONTI", "-l state/x:CHUNK=7x3x2"} {
			out := resumeTo(t, repacked(t, path, options), 2100)
			assert.Equal(t, 2100, checkRows(t, mustOpen(t, out)), options)
			paths = append(paths, out)
		}
	}
	h5py(t, `
for path in sys.argv[1:]:
    with h5py.File(path, 'r+') as f:
        for i in range(40):
            f[f'meta/note{i}'] = i  # the library splits our nodes by the file's own size of them
        assert check(f) == 2100 and f['meta/note7'][()] == 7
`, paths...)
}

// The frozen run is compressed, and its filters have no names.
func TestManualMendsAnOldCompressedFile(t *testing.T) {
	old := testenv.Path("testdata", "format1", "run.h5")
	want := mustOpen(t, old)
	require.True(t, want.Header.Compress)
	for _, options := range []string{"-f NONE", "-f SHUF -f GZIP=2"} {
		assert.Equal(t, want.Len(), mustOpen(t, repacked(t, repacked(t, old, options), "")).Len())
	}
	assert.Equal(t, want.Len()+9, mustOpen(t, repacked(t, resumeTo(t, copyOf(t, old), want.Len()+9), "")).Len())
}

func TestResumingDetachesDimensionScales(t *testing.T) {
	const attach = `
with h5py.File(sys.argv[1], 'r+') as f:
    x = f['state/x']
    assert len(x.dims[0]) == 0
    f['t'].make_scale('t')
    x.dims[0].attach_scale(f['t'])
    assert len(x.dims[0][0]) == len(x) == check(f)
`
	path := writeRun(t, networkHeader(false), 20)
	assert.False(t, mustOpen(t, path).Scaled())
	h5py(t, attach, path)
	assert.True(t, mustOpen(t, path).Scaled())
	assert.False(t, mustOpen(t, resumeTo(t, path, 30)).Scaled())
	h5py(t, attach, path)
}

func TestXarrayOpensARunAsTheManualSays(t *testing.T) {
	manual, err := os.ReadFile(testenv.Path("docs", "run-file.md"))
	require.NoError(t, err)
	_, code, _ := strings.Cut(string(manual), "import xarray")
	code, _, _ = strings.Cut(code, "```")
	t.Chdir(filepath.Dir(writeRun(t, networkHeader(true), 20)))
	command(t, testenv.Python(t, "h5py", "xarray"), "-c", "import h5py, xarray"+code+`
assert run.x.dims == ('row', 'agent', 'dimension') and run.residual.t[8] == 2 and run.x[8, 1, 0] == 8002`)
}

func TestCSVHeadsDiffer(t *testing.T) {
	h := Header{Blocks: []Block{{Name: "j"}, {Name: "x", Shape: []int{1}}, {Name: "x[1]"}, {Name: "e"}}, Metrics: []string{"e", "j"}}
	var out strings.Builder
	require.NoError(t, mustOpen(t, writeRun(t, h, 0)).WriteCSV(&out))
	assert.Equal(t, "t,j,state/j,x[1],state/x[1],e,metrics/e,metrics/j\n", out.String())
}
